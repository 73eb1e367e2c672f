#include "alerts/threat.h"

/* A box this little askew is more likely measured so than placed so. */
static const float BOX_SIGMA_RAD = 0.07F;
static const float CREEP_SIGMA_MPS = 0.5F;
static const float WIDEST_CAR_M = 1.95F;
static const float BRAKING_SIGMA_MPS2 = 0.6F, TURN_SIGMA_RADPS = 0.1F;

/* Nothing within the doubt, everything beyond twice the doubt, and no jump between. */
static float beyond_doubt(float value, float doubt)
{
    return copysignf(min_float(fabsf(value), 2 * max_float(fabsf(value) - doubt, 0)), value);
}

/* What two estimates agree on. */
static float lesser(float a, float b)
{
    return a * b <= 0 ? 0 : fabsf(a) < fabsf(b) ? a : b;
}

static void relate_motion(const struct situation *situation, const struct report_track *track, float path_rad,
                          struct relation *r)
{
    r->speed_mps = sqrtf(track->vx * track->vx + track->vy * track->vy);
    r->angle_rad = (float)wrap_angle(atan2f(track->vy, track->vx) - path_rad);
    r->along_mps = r->speed_mps * cosf(r->angle_rad);

    /* The path's direction is less sure the farther off it is and the more it has turned, and a track's
     * velocity has its own error. */
    const float c = cosf(path_rad), s = sinf(path_rad), *cov = track->velocity_cov;
    const float across_sigma_mps = sqrtf(max_float(s * s * cov[0] - 2 * s * c * cov[1] + c * c * cov[2], 0));
    r->speed_sigma_mps = sqrtf(max_float(cov[0] + cov[2], 0));
    const float sigma_mps =
        min_float(0.1F + across_sigma_mps, 1.2F) +
        fabsf(r->along_mps) * (0.04F + 0.0015F * fabsf(r->along_m) + 0.3F * fabsf(path_rad));
    if (r->speed_mps > 2.5F * sigma_mps)
        r->left_mps = beyond_doubt(r->speed_mps * sinf(r->angle_rad), sigma_mps);

    const float bend_per_m = (float)wrap_angle(route_heading_rad(&situation->route, r->along_m + 3) -
                                               route_heading_rad(&situation->route, r->along_m - 3)) /
                             6;
    if (track->object_class == PILLION_PEDESTRIAN)
        return;
    r->turn_radps =
        beyond_doubt(lesser(track->yaw_rate, track->yaw_rate - bend_per_m * r->along_mps), TURN_SIGMA_RADPS);
    const float forwards = track->vx * cosf(track->heading) + track->vy * sinf(track->heading) < 0 ? -1 : 1;
    /* Wheels do not roll sideways: a box that seems to is only being seen from a changing side. */
    r->left_mps = lesser(r->left_mps, 1.5F * forwards * r->speed_mps * sinf(track->heading - path_rad));
    r->slowing = -forwards * track->acceleration > BRAKING_SIGMA_MPS2 / 2;
    r->braking_mps2 = beyond_doubt(-forwards * track->acceleration, BRAKING_SIGMA_MPS2);
}

/* The box's angle from the path, within a right angle. A vehicle points the way it moves, so if the two
 * disagree the lesser is believed. */
static float askew_of(const struct report_track *track, float path_rad)
{
    const float box_rad = (float)wrap_angle(2 * (track->heading - path_rad)) / 2;
    const float travel_rad =
        track->moving ? (float)wrap_angle(2 * (atan2f(track->vy, track->vx) - path_rad)) / 2 : box_rad;
    return beyond_doubt(fabsf(travel_rad) < fabsf(box_rad) ? travel_rad : box_rad, BOX_SIGMA_RAD);
}

struct relation relate(const struct situation *situation, const struct report_track *track)
{
    const struct route *route = &situation->route;
    const struct route_place place = route_locate(route, (vec2s){{track->x, track->y}}, route->origin_leg);
    const float path_rad = route_heading_rad(route, place.along_m);
    const float askew_rad = askew_of(track, path_rad);
    const float width_m =
        track->object_class == PILLION_CAR ? min_float(track->width, WIDEST_CAR_M) : track->width;
    const float c = cosf(askew_rad), s = fabsf(sinf(askew_rad));
    struct relation r = {.along_m = place.along_m,
                         .left_m = place.left_m,
                         .half_length_m = (c * track->length + s * width_m) / 2,
                         .half_width_m = (s * track->length + c * width_m) / 2,
                         .angle_rad = askew_rad,
                         .path_turn_rad = path_rad};
    if (track->moving)
        relate_motion(situation, track, path_rad, &r);
    else
        r.suspected_mps =
            beyond_doubt(track->vy * cosf(path_rad) - track->vx * sinf(path_rad), CREEP_SIGMA_MPS);
    return r;
}
