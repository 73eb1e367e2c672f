#include "road/traffic_trail.h"

#include <string.h>

#include "base/units.h"

static const float DRIVING_MPS = 9.5F;     /* none turn off a road faster */
static const float LANE_CHANGE_MPS = 2.7F; /* sideways, at the height of a brisk one */
static const float WANDER_RAD = 0.04F;     /* by which a vehicle's way differs from the road's */

static void carry_to(struct traffic_trail *trail, struct frame2 pose)
{
    const struct frame2 now_from_then = frame2_within(pose, trail->pose);
    int kept = 0;
    for (int i = 0; i < trail->count; i++) {
        const struct edge edge = edge_carried(trail->edge[i], now_from_then);
        if (edge.at.x > 0)
            trail->edge[kept++] = edge;
    }
    trail->count = kept;
    trail->pose = pose;
}

static void add(struct traffic_trail *trail, const struct report_track *track)
{
    const float speed_mps = hypotf(track->vx, track->vy), *cov = track->velocity_cov;
    if (track->coasting || track->x < 0 || speed_mps < DRIVING_MPS)
        return;
    const float c = track->vx / speed_mps, s = track->vy / speed_mps;
    const float sigma_rad =
        sqrtf(max_float(s * s * cov[0] - 2 * s * c * cov[1] + c * c * cov[2], 0)) / speed_mps;
    if (sigma_rad > 3 * WANDER_RAD)
        return;
    if (trail->count == TRAIL_MAX_EDGES)
        memmove(trail->edge, trail->edge + 1, (size_t)--trail->count * sizeof trail->edge[0]);
    trail->edge[trail->count++] = (struct edge){.at = {{track->x, track->y}},
                                                .direction = {{c, s}},
                                                .sigma_rad = hypotf(sigma_rad, WANDER_RAD),
                                                .lane_change_rad = LANE_CHANGE_MPS / speed_mps};
}

void traffic_trail_update(struct traffic_trail *trail, const struct report *report)
{
    carry_to(trail, world_from_bike(&report->ego));
    for (int i = 0; i < report->track_count; i++)
        add(trail, &report->tracks[i]);
}
