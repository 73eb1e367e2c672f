#include "track/measure.h"

#include "track/box.h"
#include "track/correct.h"
#include "track/heading.h"
#include "track/motion_noise.h"

void measure_predict(const struct measurer *measurer, struct track *track, double dt_s)
{
    const struct imm_noise noise = motion_noise(track, measurer->settings.model_free);
    const struct imm_body body = track_lie(track);
    imm_predict(&track->filter, dt_s, &noise, &body);
    track_align(track);
    const double turn_rad = track_turn_radps(track).mean * dt_s;
    if (turn_rad != 0) {
        outline_move(&track->outline, turn_rad, (struct vec2){0, 0});
        silhouette_move(&track->silhouette, turn_rad, (struct vec2){0, 0});
    }
}

/* Moves the tracking point over the body to the mean of these returns, from which it lies at `place`. */
static void move_point(struct track *track, struct vec2 place, double turn_rad)
{
    imm_shift(&track->filter, vec2_scale(place, -1));
    outline_move(&track->outline, turn_rad, place);
    silhouette_move(&track->silhouette, turn_rad, place);
    for (int axis = 0; axis < AXES; axis++) {
        const float shift_m = (float)vec2_dot(place, track_axis(track, axis));
        track->centre_m[axis] += shift_m;
        track->seen.low[axis] += shift_m;
        track->seen.high[axis] += shift_m;
    }
}

struct measurement measure(const struct measurer *measurer, struct track *track,
                           const struct sighting *sighting, double dt_s)
{
    struct measurement out = {0};
    struct registration r = {0};
    const struct vec2 road = polyline_locate(measurer->path, sighting->mean).direction;
    if (!track->sightings) {
        correct_first(track, sighting, road);
    } else if (!track->shape.sightings) {
        move_point(track, vec2_sub(track_point(track, sighting->time_s), sighting->mean), 0);
    } else {
        r = register_returns(track, sighting, &measurer->settings, dt_s, measurer->vector);
        out.innovation = (float)correct_filter(track, sighting, &r, dt_s);
        out.shift = (float)(sqrt(fix_information(&r.fix, track_velocity(track))) * dt_s);
        out.sd_m = (float)(1 / sqrt(fix_information(&r.fix, vec2_left(fix_axis(&r.fix)))));
        move_point(track, r.place, r.icp.turn_rad);
    }
    track_align(track);
    heading_update(track, sighting, road, dt_s, measurer->settings.pe_cpd, measurer->vector);
    box_update(track, sighting, measurer->scan, measurer->scans, measurer->settings.tracking_point);
    outline_absorb(&track->outline, sighting, r.icp.same);
    silhouette_absorb(&track->silhouette, sighting);
    track->last = sighting->cluster;
    track->last_mean = sighting->mean;
    track->last_front = sighting->front;
    track->sightings += track->sightings < 1000;
    return out;
}
