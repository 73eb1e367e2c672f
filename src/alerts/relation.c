#include "alerts/relation.h"

static const float RUNNING_MPS = 3; /* few people go faster on foot */
static const float LONGEST_SMALL_M = 2.5F;

/* Within a second's travel. */
static float winding_mps2(const struct lane *lane, float along_m, float speed_mps)
{
    return lane_winding_per_m(lane, along_m, speed_mps) * speed_mps * speed_mps;
}

void situate(struct situation *situation, const struct report_ego *ego, float acceleration_mps2)
{
    const struct lane *lane = situation->lane;
    const float speed_mps = (float)ego->speed, heading_rad = -route_heading_rad(&lane->route, 0);
    /* A rider eases into a bend and out of it, so only the turn that no part of the lane near by explains
     * counts. */
    float swerve_radps = (float)ego->yaw_rate - lane_curvature_per_m(lane, 0) * speed_mps;
    for (int side = -1; side <= 1; side += 2)
        swerve_radps =
            lesser(swerve_radps, (float)ego->yaw_rate -
                                     lane_curvature_per_m(lane, (float)side * speed_mps / 2) * speed_mps);
    situation->error = lane_error_at(lane, 0);
    situation->velocity_mps = (vec2s){{speed_mps * cosf(heading_rad), speed_mps * sinf(heading_rad)}};
    situation->acceleration_mps2 = (vec2s){{acceleration_mps2, speed_mps * swerve_radps}};
    situation->winding_mps2 = winding_mps2(lane, 0, speed_mps);
    situation->lean_rad = (float)ego->roll;
}

/* Standard deviations along a unit vector and across it, from a covariance's xx, xy and yy. */
static vec2s sigmas(const float *cov, vec2s along)
{
    const float variance =
        along.x * along.x * cov[0] + 2 * along.x * along.y * cov[1] + along.y * along.y * cov[2];
    return (vec2s){{sqrtf(max_float(variance, 0)), sqrtf(max_float(cov[0] + cov[2] - variance, 0))}};
}

struct relation relate(const struct lane *lane, const struct report_track *track)
{
    const struct route *route = &lane->route;
    const struct route_place place = route_locate(route, (vec2s){{track->x, track->y}}, route->origin_leg);
    const float lane_rad = route_heading_rad(route, place.along_m);
    const vec2s along = {{cosf(lane_rad), sinf(lane_rad)}}, velocity = {{track->vx, track->vy}};
    const vec2s facing = {{cosf(track->heading - lane_rad), sinf(track->heading - lane_rad)}};
    const float c = fabsf(facing.x), s = fabsf(facing.y);
    return (struct relation){
        .track = track,
        .at_m = {{place.along_m, place.left_m}},
        .velocity_mps = {{glms_vec2_dot(along, velocity), glms_vec2_cross(along, velocity)}},
        .facing = facing,
        .half_m = {{(c * track->length + s * track->width) / 2, (s * track->length + c * track->width) / 2}},
        .at_sigma_m = sigmas(track->position_cov, along),
        .velocity_sigma_mps = sigmas(track->velocity_cov, along),
        .curvature_per_m = lane_curvature_per_m(lane, place.along_m),
        .left_behind_per_m = lane_curvature_per_m(lane, place.along_m - glms_vec2_dot(along, velocity)),
        .wander_mps = USUAL_WANDER_MPS,
        .error = lane_error_at(lane, place.along_m)};
}

bool is_vehicle(const struct report_track *track)
{
    return (track->object_class != PILLION_PEDESTRIAN && track->object_class != PILLION_OTHER) ||
           hypotf(track->vx, track->vy) > RUNNING_MPS;
}

bool is_small(const struct report_track *track)
{
    return track->length < LONGEST_SMALL_M;
}

struct report_alert alert_about(const struct report_track *track, enum pillion_alert_kind kind)
{
    return (struct report_alert){.kind = kind,
                                 .track = track->id,
                                 .bearing = atan2f(track->y, track->x),
                                 .ttc = -1,
                                 .probability = -1};
}
