#include "tools/pillion/export/csv.h"

#include <inttypes.h>

#include "base/units.h"
#include "report/digits.h"
#include "report/names.h"

void csv_write_header(FILE *file)
{
    fputs(
        "t,seq,id,class,moving,coasting,in_corridor,x,y,vx,vy,heading,length,width,height,acceleration,"
        "yaw_rate,confidence,position_cov_xx,position_cov_xy,position_cov_yy,velocity_cov_xx,velocity_cov_xy,"
        "velocity_cov_yy,world_x,world_y,moving_probability,collision_probability\n",
        file);
}

static void put_real(FILE *file, double value, int decimals)
{
    char text[DIGITS_MAX_REAL + 1];
    *digits_real(text, value, decimals) = '\0';
    fprintf(file, ",%s", text);
}

void csv_write_tracks(FILE *file, const struct report *report)
{
    const struct report_ego *ego = &report->ego;
    char time[DIGITS_MAX_INTEGER + 4];
    *digits_scaled(time, report->t_ns / NS_PER_US, 6) = '\0';
    for (int i = 0; i < report->track_count; i++) {
        const struct report_track *track = &report->tracks[i];
        fprintf(file, "%s,%" PRIu64 ",%" PRIu32 ",%s,%d,%d,%d", time, report->seq, track->id,
                report_class_names[track->object_class], track->moving, track->coasting, track->in_corridor);
        const float values[] = {track->x,        track->y,         track->vx,
                                track->vy,       track->heading,   track->length,
                                track->width,    track->height,    track->acceleration,
                                track->yaw_rate, track->confidence};
        for (int j = 0; j < COUNT_OF(values); j++)
            put_real(file, values[j], 4);
        for (int j = 0; j < 3; j++)
            put_real(file, track->position_cov[j], 6);
        for (int j = 0; j < 3; j++)
            put_real(file, track->velocity_cov[j], 6);
        put_real(file, ego->x + track->x * cos(ego->yaw) - track->y * sin(ego->yaw), 4);
        put_real(file, ego->y + track->x * sin(ego->yaw) + track->y * cos(ego->yaw), 4);
        put_real(file, track->moving_probability, 4);
        put_real(file, track->collision_probability, 4);
        fputc('\n', file);
    }
}
