#include "support/road_users.h"

static struct track road_user(struct vec2 place, double vx, const float extent_m[AXES], double age_s)
{
    struct track track = {
        .confirmed = true, .moving = true, .heading_sd_rad = 0.03, .score = 6, .age_s = (float)age_s};
    track.travelled_m = (float)(fabs(vx) * age_s);
    kalman_start(&track.filter, place, 0.1, (struct vec2){vx, 0}, 0.2);
    track_set_heading(&track, vx < 0 ? M_PI : 0);
    for (int sweep = 0; sweep < 20; sweep++)
        shape_update(&track.shape, extent_m, (const bool[AXES]){true, true}, 1.6F);
    shape_classify(&track.shape, (float)fabs(vx));
    return track;
}

struct track road_user_car(double x, double y, double vx, double age_s)
{
    return road_user((struct vec2){x, y}, vx, (const float[AXES]){4.4F, 1.8F}, age_s);
}

struct track road_user_walker(double x, double y, double vx)
{
    return road_user((struct vec2){x, y}, vx, (const float[AXES]){0.5F, 0.5F}, 3);
}
