#include "alerts/trend.h"

#include "base/units.h"

static const float LAG_S = 0.35F;    /* a steady change leaves the lagging value this far behind */
static const float SETTLE_S = 0.25F; /* a new track's velocity changes because it is being found */
static const float ROLLING_MPS = 2;  /* slower than this, the direction of travel is mostly noise */
static const float DRIFT_S = 0.3F;   /* in which a shift is forgotten */

static float stronger(float tracked, float trend)
{
    return fabsf(trend) > fabsf(tracked) ? trend + (tracked * trend < 0 ? tracked : 0) : tracked;
}

struct report_track trends_apply(struct trends *trends, const struct report_track *track, int64_t t_ns,
                                 double yaw_rad)
{
    struct trend *trend = &trends->slot[track->id % TREND_SLOTS];
    struct report_track out = *track;
    const float dt_s = (float)seconds(t_ns - trend->t_ns),
                speed_mps = sqrtf(track->vx * track->vx + track->vy * track->vy);
    const float direction_rad = (float)yaw_rad + atan2f(track->vy, track->vx);
    if (trend->id != track->id || dt_s <= 0 || dt_s >= LAG_S)
        *trend = (struct trend){.id = track->id};
    else
        trend->dt_s = dt_s;
    trend->t_ns = t_ns;
    if (!track->moving || trend->age_s < SETTLE_S) {
        trend->age_s = track->moving ? trend->age_s + trend->dt_s : 0;
        trend->speed_mps = speed_mps;
        trend->direction_rad = direction_rad;
        return out;
    }
    const float acceleration_mps2 = (speed_mps - trend->speed_mps) / (LAG_S + dt_s);
    const float turn_radps = (float)wrap_angle(direction_rad - trend->direction_rad) / (LAG_S + dt_s);
    trend->speed_mps += acceleration_mps2 * dt_s;
    trend->direction_rad += turn_radps * dt_s;
    const bool reversing = cosf(direction_rad - (float)yaw_rad - track->heading) < 0;
    out.acceleration = stronger(track->acceleration, reversing ? -acceleration_mps2 : acceleration_mps2);
    if (speed_mps > ROLLING_MPS)
        out.yaw_rate = stronger(track->yaw_rate, turn_radps);
    return out;
}

float trends_drift_m(struct trends *trends, uint32_t id, float left_m, float left_mps)
{
    struct trend *trend = &trends->slot[id % TREND_SLOTS];
    if (trend->dt_s > 0)
        trend->drift_m = trend->drift_m * DRIFT_S / (DRIFT_S + trend->dt_s) + left_m - trend->left_m -
                         left_mps * trend->dt_s;
    trend->left_m = left_m;
    return fabsf(trend->drift_m);
}
