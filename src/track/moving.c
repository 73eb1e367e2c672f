#include "track/moving.h"

#include "track/evidence.h"

/* Decisions, with hysteresis: the log-odds and the speeds at which `moving` is set and cleared. */
#define MOVING_ODDS 0.5F
#define ODDS_PER_M 0.012 /* of range: far off, a phantom is likelier and a delay costs less */
#define URGENT_ODDS 1.5F /* less, for what crosses the path: there a delay costs most */
#define STILL_ODDS (-1.0F)
#define PROVEN_ODDS 3.0F
#define GONE_ODDS (-3.0F)
#define DRIVING_MPS 0.9
#define KNOWN_SD_MPS 2.0
#define RIM_M 8 /* of the grid, which cuts a wall off at a place that moves with the bike */
#define STOPPING_SHARE 0.6

/* A speed that may be far out would mislead more than a sweep's delay, unless the motion is plain. */
static bool knows_velocity(const struct track *track)
{
    return imm_variance(&track->filter.mixed, IMM_VELOCITY, vec2_unit(track_velocity(track))) <
           square(track->moves > PROVEN_ODDS / 2 ? fmax(KNOWN_SD_MPS, track_speed_mps(track) / 2)
                                                 : KNOWN_SD_MPS);
}

/* The log-odds that it takes, by what a mistake would cost. */
static double odds_needed(double range_m, float crossing)
{
    return MOVING_ODDS + ODDS_PER_M * range_m - (range_m < SPARSE_RANGE_M) * URGENT_ODDS * crossing;
}

/* What stood, or is far and not plainly traffic, is given a second look. */
static bool starts_moving(struct track *track, double start_mps, float crossing)
{
    const double range_m = sqrt(track_distance_m2(track));
    const bool plain =
        range_m <= SPARSE_RANGE_M || (shape_is_vehicle(&track->shape) && track_speed_mps(track) > BRISK_MPS);
    const bool shown = track->moves > odds_needed(range_m, crossing) && !track_stands(track) &&
                       track_speed_mps(track) > start_mps;
    const bool again = track->shown_moving || (4 * track->rested < 1 && plain);
    track->shown_moving = shown;
    return shown && again && knows_velocity(track) && track->last.points > 2 &&
           range_m < GRID_REACH_M - RIM_M;
}

void moving_decide(struct track *track, float crossing, float dt_s)
{
    const double speed_mps = track_speed_mps(track);
    const double start_mps = track->shape.object_class == PILLION_PEDESTRIAN ? WALKING_MPS : DRIVING_MPS;
    const bool starts = starts_moving(track, start_mps, crossing);
    track->moving = track->moving ? track->moves > (track->has_moved ? GONE_ODDS : STILL_ODDS) &&
                                        speed_mps > STOPPING_SHARE * start_mps
                                  : starts;
    if (track->moving)
        track->travelled_m += (float)speed_mps * dt_s * evidence_chance_moving(track);
    /* What stops before it has gone half its own length may never have moved. */
    track->has_moved |= track->moves > PROVEN_ODDS && track->travelled_m > track->shape.size_m[ALONG] / 2 + 1;
    if (track->moves < GONE_ODDS && speed_mps > start_mps) {
        track->has_moved = false;
        track->travelled_m = 0;
    }
}
