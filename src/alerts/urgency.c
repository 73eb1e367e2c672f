#include "alerts/urgency.h"

#include "alerts/grounds.h"

_Static_assert((int)GROUND_COUNT <= (int)REPORT_MAX_GROUNDS, "a report has room for every ground");

static const float GRAIN = 4.0F / FUTURES; /* a smaller share of the futures is chance */
static const double RECENT_S = 0.3;

/* The values at which a ground counts half. They are round figures, and the fit takes up the rest. */
static const float RESTED = 0.15F, ROLLING_MPS = 0.4F, CLOSING_MPS = 8, ASIDE_M = 0.3F, ASKEW_RAD = 0.1F;

/* The log-odds of a share, scaled to about -1 to 1. */
static float odds_of(float share)
{
    return logf((share + GRAIN) / (1 - share + GRAIN)) / 3;
}

/* From 0 to 1, where the track is. */
static float road_doubt(const struct relation *r)
{
    return saturate(lane_sigma_m(&r->error) + fabsf(r->error.left_m[LANE_UNSEEN_BEND]) / 3, ASIDE_M);
}

static void find_in_futures(const struct relation *r, const struct collision *collision,
                            const struct recent_chances *recent, float *grounds)
{
    grounds[GROUND_CRITICAL] = odds_of(collision->critical);
    grounds[GROUND_PRESUMED] = odds_of(collision->by_manoeuvre);
    grounds[GROUND_LASTING] = odds_of(recent->colliding);
    /* A track shows a brake or a change of lane a little late, so one that is just showing is well under way.
     */
    grounds[GROUND_RISING] =
        (r->velocity_mps.x > DRIVING_MPS) * max_float(collision->critical - recent->critical, 0);
    grounds[GROUND_IN_LANE] = saturate(collision->mean_weight, 1);
    grounds[GROUND_ONCOMING] = is_oncoming(r) * road_doubt(r) * collision->ttc_s / 3;
    grounds[GROUND_SHAPELESS] = collision->critical * r->track->misfit;
}

static void find_in_track(const struct situation *situation, const struct relation *r,
                          enum pillion_alert_kind kind, float *grounds)
{
    const struct report_track *track = r->track;
    grounds[GROUND_STARTED] = saturate(track->rested, RESTED) *
                              saturate(glms_vec2_norm(r->velocity_mps) - ROLLING_MPS, ROLLING_MPS);
    grounds[GROUND_OBSTACLE] =
        !track->moving * saturate(fabsf(situation->velocity_mps.x - r->velocity_mps.x), CLOSING_MPS);
    grounds[GROUND_WANDERING] = saturate(r->wander_mps, USUAL_WANDER_MPS);
    grounds[GROUND_YIELDING] = (kind == PILLION_CROSSING) * saturate(-track->acceleration, 1);
    /* What lies neither along the lane nor across it suggests that the road runs otherwise. */
    grounds[GROUND_SLANTED] =
        (kind == PILLION_FORWARD) * road_doubt(r) * 2 * fabsf(r->facing.x * r->facing.y);
    grounds[GROUND_UNAIMED] = saturate(track->heading_sd, ASKEW_RAD);
    grounds[GROUND_UNSTEERED] = saturate(track->yaw_rate_sd, ASKEW_RAD);
    /* The filter's models disagree most just as a manoeuvre begins. */
    grounds[GROUND_STIRRING] = saturate(track->acceleration_sd, 1);
    grounds[GROUND_CROSSING] = kind == PILLION_CROSSING;
}

static void find_in_ride(const struct situation *situation, const struct relation *r, float *grounds)
{
    const float curvature_per_m = lane_curvature_per_m(situation->lane, 0);
    /* Where nothing shows a straight road, the futures are spread over bends that mostly are not there. */
    grounds[GROUND_OPEN_ROAD] = saturate(fabsf(r->error.left_m[LANE_UNSEEN_BEND]), LANE_WIDTH_M / 2) *
                                (1 - saturate(fabsf(r->curvature_per_m * r->at_m.x), 1));
    grounds[GROUND_BENDING] =
        saturate(fabsf((r->curvature_per_m - curvature_per_m) * r->at_m.x), 3 * ASKEW_RAD);
    /* A track's turn lags, so it seems to leave the lane wherever the lane's own turn has just changed. */
    grounds[GROUND_LAGGING] = saturate(
        fabsf(r->left_behind_per_m - r->curvature_per_m) * glms_vec2_norm(r->velocity_mps), ASKEW_RAD);
    grounds[GROUND_WEAVING] = is_small(r->track) * saturate(situation->lane->sway_m, ASIDE_M);
}

float urgency_weigh(const struct situation *situation, const struct relation *relation,
                    const struct collision *collision, const struct recent_chances *recent, float *terms)
{
    if (2 * collision->critical < GRAIN)
        return -INFINITY;
    float grounds[GROUND_COUNT] = {[GROUND_PRIOR] = 1}, odds = 0;
    find_in_futures(relation, collision, recent, grounds);
    find_in_track(situation, relation, collision->kind, grounds);
    find_in_ride(situation, relation, grounds);
    for (int i = 0; i < GROUND_COUNT; i++)
        odds += terms[i] = ground_weights[i] * grounds[i];
    /* No fit is trusted to silence what has been all but certain for a moment. */
    return collision_is_sure(collision) && 2 * recent->critical > 1 ? INFINITY : odds;
}

void urgency_remember(struct recent_chances *recent, const struct collision *collision, double dt_s)
{
    const float gain = (float)(dt_s / (dt_s + RECENT_S));
    recent->colliding += gain * (collision->colliding - recent->colliding);
    recent->critical += gain * (collision->critical - recent->critical);
}
