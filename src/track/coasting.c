#include "track/coasting.h"

#include "track/motion.h"

static const double BESIDE_M = 15;

/* What the sweep shows of the place where an unseen track should be. */
static enum view view_of_place(const struct track *track, const struct virtual_scan *scans)
{
    const struct vec2 centre = kalman_position(&track->filter, -0.05);
    /* The place is only a guess by the time the beams come down again, so they must come well down. */
    const float height_m =
        (track->unseeable && track->unseen_s > 1 ? 0.4F : 0.6F) * max_float(track->shape.height_m, 1.2F);
    const struct probe probe = {(float)centre.x, (float)centre.y, track->ground_z + height_m, height_m, 0.4F,
                                height_m / 0.8F};
    uint8_t view;
    virtual_scan_look(scans, 0, &probe, 1, &view);
    return view;
}

/* What a lean hides beside the bike is on the same bend and slope, which is a better guess than its last few
 * glimpses.
 */
static void follow_bend(struct track *track, const struct report_ego *ego, const struct report_ego *before)
{
    double speed_mps = kalman_speed_mps(&track->filter);
    if (fabs(ego->roll) < radians(10) || cos(track->heading_rad - ego->yaw) < 0.9 ||
        fabs(speed_mps - ego->speed) > 0.4 * ego->speed)
        return;
    /* The outside of a bend is the longer way round. */
    const struct vec2 at = kalman_position(&track->filter, 0);
    speed_mps -= (ego->yaw_rate - before->yaw_rate) * vec2_dot(at, vec2_left(track->forward));
    /* What is behind the bike has turned less far round it. */
    const double road_rad = ego->yaw + atan2(ego->yaw_rate * vec2_dot(at, track->forward), speed_mps);
    track_set_heading(track, track->heading_rad + 0.5 * wrap_angle(road_rad - track->heading_rad));
    track->ground_z += (float)(ego->z - before->z);
    double *state = track->filter.state;
    state[KALMAN_VX] = speed_mps * track->forward.x;
    state[KALMAN_VY] = speed_mps * track->forward.y;
    state[KALMAN_TURN] = ego->yaw_rate;
    state[KALMAN_TURN_CHANGE] = state[KALMAN_ACCELERATION] = 0;
}

void coast(struct track *track, const struct virtual_scan *scans, const struct report_ego *ego,
           const struct report_ego *before, float dt_s)
{
    motion_miss(track, track->confirmed ? view_of_place(track, scans) : VIEW_BLIND, dt_s);
    if (track->unseeable && track->confirmed && track_distance_m2(track) < square(BESIDE_M))
        follow_bend(track, ego, before);
}
