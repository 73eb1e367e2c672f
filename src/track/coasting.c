#include "track/coasting.h"

#include "track/evidence.h"

/* What keeps the bike company through a bend: this near, at much its heading and speed, while it leans. */
#define BESIDE_M 15.0
#define LEANING_RAD (M_PI / 18)
#define LIKE_HEADING_COSINE 0.9
#define COMPANY_SD_M 3
#define LIKE_SPEED_SHARE 0.4

/* What the sweep shows of the place where an unseen track should be. */
static enum view view_of_place(const struct track *track, const struct virtual_scan *scans)
{
    const struct vec2 place = track_point(track, track->last.time_s);
    /* Of a barrier, the arm was seen last, and the posts only add to its shape. */
    const bool arm = !track->moving && cluster_length_m(&track->last) > LONGEST_CAR_M;
    const float top_m = arm ? track->last.high_m : min_float(track->shape.height_m, GRID_HEADROOM_M),
                low_m = arm ? top_m : track->shape.low_m;
    /* The place is only a guess by the time the beams come down again, so they must come well down. */
    const float height_m = low_m + (top_m - low_m) / (track->unseeable && track->unseen_s > 1 ? 4 : 2);
    const struct probe probe = {(float)place.x, (float)place.y, track->ground_z + height_m,
                                height_m,       low_m,          (height_m + top_m) / 2};
    uint8_t view;
    virtual_scan_look(scans, 0, &probe, 1, &view);
    return view;
}

/* What a lean hides beside the bike is on the same bend and slope, which is a better guess than its last few
 * glimpses. */
static void follow_bend(struct track *track, const struct report_ego *ego, const struct report_ego *before,
                        double dt_s)
{
    const double heading_rad = track_heading_rad(track).mean;
    double speed_mps = track_speed_mps(track);
    if (fabs(ego->roll) < LEANING_RAD || cos(heading_rad - ego->yaw) < LIKE_HEADING_COSINE ||
        fabs(speed_mps - ego->speed) >= LIKE_SPEED_SHARE * ego->speed)
        return;
    /* The outside of a bend is the longer way round. */
    const struct vec2 at = track_point(track, 0);
    speed_mps -= (ego->yaw_rate - before->yaw_rate) * vec2_dot(at, vec2_left(track->forward));
    /* A difference within the error of those glimpses is likelier that error than a pass. */
    const double lag_mps = ego->speed - ego->yaw_rate * vec2_dot(at, vec2_left(track->forward)) - speed_mps;
    speed_mps += lag_mps * exp(-square(lag_mps)) * dt_s;
    /* What is behind the bike has turned less far round it. */
    const double road_rad = ego->yaw + atan2(ego->yaw_rate * vec2_dot(at, track->forward), speed_mps);
    track->ground_z += (float)(ego->z - before->z);
    imm_guide(&track->filter, speed_mps, heading_rad + wrap_angle(road_rad - heading_rad) / 2, ego->yaw_rate,
              COMPANY_SD_M);
    track_align(track);
}

void coast(struct track *track, const struct virtual_scan *scans, const struct report_ego *ego,
           const struct report_ego *before, float dt_s)
{
    evidence_unseen(track, track->listed ? view_of_place(track, scans) : VIEW_UNSURE, dt_s);
    if (track->unseeable && track->moving && track_distance_m2(track) < square(BESIDE_M))
        follow_bend(track, ego, before, dt_s);
}
