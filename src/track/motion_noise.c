#include "track/motion_noise.h"

/* Standard deviations: of the drift in one second, or of the step at an onset. They are those that gave the
 * least errors of velocity, acceleration and turn on the labelled drives and on simulated manoeuvres. */
#define SLIP_MPS 0.04
#define WANDER_RAD 0.012
#define CRUISING_MPS2 0.1
#define MANOEUVRING_MPS2 2.0
#define ONSET_MPS2 1.9
#define ONSET_BRAKING_MPS2 1.5 /* the mean of that step: brakes are stronger than engines */
#define CRUISING_TURN 0.05     /* these two are shares of the fastest turn, and the second is its onset too */
#define MANOEUVRING_TURN 0.3
#define UNAIMED_MPS 0.5 /* sideways, in a manoeuvre, if it need not go where it seems to face */
#define STROLLING_MPS 0.1
#define DODGING_MPS 0.8

/* What bounds a vehicle's rate of turn. */
#define TIGHTEST_TURN_M 2.7
#define CORNERING_MPS2 8.0
#define FASTEST_TURN_RADPS 0.7

/* A walker halts or turns within a step, and faces wherever that leads. */
static struct imm_noise on_foot(double steady_mps, double sudden_mps)
{
    return (struct imm_noise){.drift = {[IMM_STANDING] = {.heading_rad = WANDER_RAD},
                                        [IMM_CRUISING] = {steady_mps, steady_mps, .heading_rad = 1},
                                        [IMM_MANOEUVRING] = {sudden_mps, sudden_mps, .heading_rad = 1}},
                              .onset = {sudden_mps / 2, sudden_mps / 2, 0, 0, 0}};
}

static struct imm_noise on_wheels(const struct track *track)
{
    /* A start goes unnoticed up to about 1 m/s, by when the wheels may be on full lock. */
    const double speed_mps = track_speed_mps(track) + 1;
    const double most_radps =
        fmin(speed_mps / TIGHTEST_TURN_M, fmin(CORNERING_MPS2 / speed_mps, FASTEST_TURN_RADPS));
    const double unaimed_mps =
        UNAIMED_MPS * (track_knows_its_length(track) ? fmin(3 * track_heading_rad(track).variance, 1)
                                                     : 1 / (double)(1 + track->moving));
    return (struct imm_noise){
        .drift = {[IMM_STANDING] = {.heading_rad = WANDER_RAD},
                  [IMM_CRUISING] = {SLIP_MPS, SLIP_MPS, CRUISING_MPS2, CRUISING_TURN * most_radps,
                                    WANDER_RAD},
                  [IMM_MANOEUVRING] = {SLIP_MPS, 2 * SLIP_MPS + unaimed_mps, MANOEUVRING_MPS2,
                                       MANOEUVRING_TURN * most_radps, WANDER_RAD}},
        .onset = {0, unaimed_mps / 2, ONSET_MPS2, MANOEUVRING_TURN * most_radps, 0},
        .onset_braking_mps2 = ONSET_BRAKING_MPS2,
        .most_radps = most_radps};
}

struct imm_noise motion_noise(const struct track *track, bool model_free)
{
    if (!model_free)
        return on_foot(1, 1);
    return shape_on_foot(&track->shape) ? on_foot(STROLLING_MPS, DODGING_MPS) : on_wheels(track);
}
