#include "track/imm.h"

#include <stdbool.h>
#include <string.h>

/* How often a road user changes from one mode to another, per second. */
#define STARTS_PER_S 0.1
#define MANOEUVRES_PER_S 0.3
#define SETTLES_PER_S 2.0
#define HALTS_PER_S 3.0 /* while its speed may be nil */
#define HALTING_MPS 0.3 /* what is lost in the last sweep of braking */

#define MANOEUVRING_NOISE 8.0 /* the drift of the acceleration in a manoeuvre, as a multiple */
#define STANDING_DRIFT_M 0.04 /* in a second: the error of the bike's own pose, and of the outline */
#define START_SD_MPS2 2.0
#define WALK_SD_MPS                                                                                        \
    1.2                 /* half of what moves is slow, which one wide spread of speeds would make unlikely \
                         */
#define START_SD_M 0.03 /* of the first position, which only the LiDAR's noise blurs */

/* A ring that climbs from a bumper to a windscreen moves the returns, and not the car. */
#define SLIP_M 0.8

#define LEAST_PROBABILITY 1e-9
/* Per metre, of a registration that is simply wrong. With it no single reading revives a mode that was ruled
 * out. */
#define BLUNDER_DENSITY 1e-6

static void add_noise(struct imm_state *state, enum imm_part part, struct vec2 forward, double along,
                      double across)
{
    const double cross = (along - across) * forward.x * forward.y;
    state->covariance[part][part] += across + (along - across) * square(forward.x);
    state->covariance[part + 1][part + 1] += across + (along - across) * square(forward.y);
    state->covariance[part][part + 1] += cross;
    state->covariance[part + 1][part] += cross;
}

/* The mean and covariance of a mixture whose weights sum to 1. */
static void mix(const struct imm_state *states, const double *weights, int count,
                struct imm_state *restrict out)
{
    *out = (struct imm_state){0};
    for (int m = 0; m < count; m++)
        for (int i = 0; i < IMM_STATES; i++)
            out->mean[i] += weights[m] * states[m].mean[i];
    for (int m = 0; m < count; m++) {
        double apart[IMM_STATES];
        for (int i = 0; i < IMM_STATES; i++)
            apart[i] = states[m].mean[i] - out->mean[i];
        for (int i = 0; i < IMM_STATES; i++)
            for (int j = 0; j < IMM_STATES; j++)
                out->covariance[i][j] += weights[m] * (states[m].covariance[i][j] + apart[i] * apart[j]);
    }
}

static void combine(struct imm *imm)
{
    double total = 0;
    for (int m = 0; m < IMM_MODES; m++)
        total += imm->probability[m];
    for (int m = 0; m < IMM_MODES; m++)
        imm->probability[m] = (total > 0 ? imm->probability[m] / total : 1.0 / IMM_MODES) + LEAST_PROBABILITY;
    mix(imm->mode, imm->probability, IMM_MODES, &imm->mixed);
}

/* 1 if the velocity is known to be nil, falling as it gets larger or less certain. */
static double chance_at_rest(const struct imm_state *state)
{
    const struct vec2 velocity = imm_vector(state, IMM_VELOCITY), course = vec2_unit(velocity);
    const double variance = square(HALTING_MPS) + imm_variance(state, IMM_VELOCITY, course);
    return HALTING_MPS / sqrt(variance) * exp(-vec2_dot(velocity, velocity) / (2 * variance));
}

/* chance[to][from], over dt_s. */
static void find_transitions(const struct imm *imm, double dt_s, double chance[IMM_MODES][IMM_MODES])
{
    const double rate[IMM_MODES][IMM_MODES] = {
        [IMM_STANDING] = {0, HALTS_PER_S * chance_at_rest(&imm->mode[IMM_CRUISING]),
                          HALTS_PER_S * chance_at_rest(&imm->mode[IMM_MANOEUVRING])},
        [IMM_CRUISING] = {0, 0, SETTLES_PER_S},
        [IMM_MANOEUVRING] = {STARTS_PER_S, MANOEUVRES_PER_S, 0},
    };
    for (int from = 0; from < IMM_MODES; from++) {
        const double stay = 1 / (1 + (rate[0][from] + rate[1][from] + rate[2][from]) * dt_s);
        for (int to = 0; to < IMM_MODES; to++)
            chance[to][from] = to == from ? stay : stay * rate[to][from] * dt_s;
    }
}

static void stand(struct imm_state *state, double dt_s)
{
    for (int i = IMM_VELOCITY; i < IMM_STATES; i++) {
        state->mean[i] = 0;
        for (int j = 0; j < IMM_STATES; j++)
            state->covariance[i][j] = state->covariance[j][i] = 0;
    }
    const double drift_m2 = square(STANDING_DRIFT_M) * dt_s;
    add_noise(state, IMM_POSITION, (struct vec2){1, 0}, drift_m2, drift_m2);
}

/* Carries on one vector of states, whose elements lie `step` apart. */
static void carry(double *v, int step, double dt_s, double kept)
{
    for (int k = 0; k < 2; k++) {
        double *position = &v[k * step], *velocity = &v[(IMM_VELOCITY + k) * step],
               *acceleration = &v[(IMM_ACCELERATION + k) * step];
        *position += (*velocity + *acceleration * dt_s / 2) * dt_s;
        *velocity += *acceleration * dt_s;
        *acceleration *= kept;
    }
}

static void move(struct imm_state *state, double dt_s, double kept, double turn_rad)
{
    double *covariance = (double *)state->covariance;
    carry(state->mean, 1, dt_s, kept);
    for (int i = 0; i < IMM_STATES; i++)
        carry(covariance + i * IMM_STATES, 1, dt_s, kept);
    for (int j = 0; j < IMM_STATES; j++)
        carry(covariance + j, IMM_STATES, dt_s, kept);
    const struct vec2 acceleration = imm_vector(state, IMM_ACCELERATION);
    state->mean[IMM_ACCELERATION] -= turn_rad * acceleration.y;
    state->mean[IMM_ACCELERATION + 1] += turn_rad * acceleration.x;
}

void imm_start(struct imm *imm, struct vec2 position_m, double standing, double speed_sd_mps, double ago_s)
{
    const struct vec2 any = {1, 0};
    for (int m = 0; m < IMM_MODES; m++) {
        imm->mode[m] = (struct imm_state){.mean = {position_m.x, position_m.y}};
        add_noise(&imm->mode[m], IMM_POSITION, any, square(START_SD_M), square(START_SD_M));
        if (m == IMM_STANDING)
            continue;
        const double variance = square(m == IMM_CRUISING ? speed_sd_mps : fmin(speed_sd_mps, WALK_SD_MPS));
        add_noise(&imm->mode[m], IMM_VELOCITY, any, variance, variance);
        add_noise(&imm->mode[m], IMM_ACCELERATION, any, square(START_SD_MPS2), square(START_SD_MPS2));
        move(&imm->mode[m], ago_s, 1, 0);
    }
    imm->probability[IMM_STANDING] = standing;
    imm->probability[IMM_CRUISING] = imm->probability[IMM_MANOEUVRING] = (1 - standing) / 2;
    combine(imm);
}

void imm_predict(struct imm *imm, double dt_s, const struct imm_noise *noise, struct vec2 forward,
                 double turn_rad)
{
    double chance[IMM_MODES][IMM_MODES], before[IMM_MODES];
    struct imm_state was[IMM_MODES];
    find_transitions(imm, dt_s, chance);
    memcpy(before, imm->probability, sizeof before);
    memcpy(was, imm->mode, sizeof was);
    const double kept = noise->fading_s / (noise->fading_s + dt_s), across = square(noise->across);
    for (int to = 0; to < IMM_MODES; to++) {
        double weights[IMM_MODES], total = 0;
        for (int from = 0; from < IMM_MODES; from++)
            total += weights[from] = chance[to][from] * before[from];
        for (int from = 0; from < IMM_MODES; from++)
            weights[from] /= total;
        imm->probability[to] = total;
        struct imm_state *state = &imm->mode[to];
        mix(was, weights, IMM_MODES, state);
        if (to == IMM_STANDING) {
            stand(state, dt_s);
            continue;
        }
        const bool manoeuvres = to == IMM_MANOEUVRING;
        const double drift = square(noise->acceleration_mps2 * (manoeuvres ? MANOEUVRING_NOISE : 1)) * dt_s;
        const double onset = manoeuvres * (1 - weights[to]) * square(noise->onset_mps2);
        const double velocity = square(noise->velocity_mps) * dt_s;
        add_noise(state, IMM_ACCELERATION, forward, drift + onset,
                  square(noise->bending) * drift + across * onset);
        add_noise(state, IMM_VELOCITY, forward, velocity, across * velocity);
        move(state, dt_s, kept, turn_rad);
    }
    combine(imm);
}

struct innovation {
    double value, variance;
    double cross[IMM_STATES]; /* its covariance with the state */
};

static struct innovation innovate(const struct imm_state *state, const double row[IMM_STATES],
                                  double measured, double variance)
{
    struct innovation out = {measured, variance, {0}};
    for (int i = 0; i < IMM_STATES; i++) {
        for (int j = 0; j < IMM_STATES; j++)
            out.cross[i] += state->covariance[i][j] * row[j];
        out.value -= row[i] * state->mean[i];
        out.variance += row[i] * out.cross[i];
    }
    return out;
}

static void correct(struct imm_state *state, const struct innovation *innovation)
{
    for (int i = 0; i < IMM_STATES; i++) {
        const double gain = innovation->cross[i] / innovation->variance;
        state->mean[i] += gain * innovation->value;
        for (int j = 0; j < IMM_STATES; j++)
            state->covariance[i][j] -= gain * innovation->cross[j];
    }
}

static double density(double value, double variance)
{
    return exp(-square(value) / (2 * variance)) / sqrt(variance);
}

/* Returns the reading's likelihood, but for a constant. */
static double measure_mode(struct imm_state *state, const struct imm_reading *reading,
                           const double row[IMM_STATES], bool moves)
{
    const struct innovation held = innovate(state, row, reading->position_m, reading->variance_m2);
    const double as_held = (1 - reading->slip_chance) * density(held.value, held.variance);
    const double as_slipped = reading->slip_chance * density(held.value, held.variance + square(SLIP_M));
    const double slipped = as_held > 0 ? as_slipped / (as_held + as_slipped) : 1;
    if (slipped < 2 * reading->slip_chance) {
        correct(state, &held);
        return as_held + as_slipped;
    }
    struct imm_state cases[2] = {*state, *state};
    correct(&cases[0], &held);
    add_noise(&cases[1], IMM_POSITION, reading->axis, square(SLIP_M), 0);
    const struct innovation loose = innovate(&cases[1], row, reading->position_m, reading->variance_m2);
    correct(&cases[1], &loose);
    add_noise(&cases[1], IMM_VELOCITY, reading->axis, moves ? square(reading->slip_mps) : 0, 0);
    mix(cases, (const double[]){1 - slipped, slipped}, 2, state);
    return as_held + as_slipped;
}

void imm_measure(struct imm *imm, const struct imm_reading readings[2], double innovations[2])
{
    for (const struct imm_reading *reading = readings; reading < readings + 2; reading++) {
        const struct vec2 a = reading->axis;
        const double t = reading->offset_s;
        const double row[IMM_STATES] = {a.x, a.y, a.x * t, a.y * t, a.x * t * t / 2, a.y * t * t / 2};
        for (int m = 0; m <= IMM_MODES && reading->slide_m > 0; m++)
            add_noise(m < IMM_MODES ? &imm->mode[m] : &imm->mixed, IMM_POSITION, a, square(reading->slide_m),
                      0);
        const struct innovation overall =
            innovate(&imm->mixed, row, reading->position_m, reading->variance_m2);
        innovations[reading - readings] = overall.value / sqrt(overall.variance);
        for (int m = 0; m < IMM_MODES; m++)
            imm->probability[m] *=
                BLUNDER_DENSITY + measure_mode(&imm->mode[m], reading, row, m != IMM_STANDING);
    }
    combine(imm);
}

void imm_constrain(struct imm *imm, struct vec2 sideways, double sd_mps)
{
    const double row[IMM_STATES] = {0, 0, sideways.x, sideways.y};
    for (int m = IMM_CRUISING; m < IMM_MODES; m++) {
        struct innovation innovation = innovate(&imm->mode[m], row, 0, square(sd_mps));
        /* Beyond two standard deviations it is the heading that is more likely wrong. */
        innovation.variance = fmax(innovation.variance, square(innovation.value / 2));
        correct(&imm->mode[m], &innovation);
    }
    combine(imm);
}

void imm_discount_standing(struct imm *imm, double ratio, double sd_mps)
{
    for (int m = IMM_CRUISING; m < IMM_MODES; m++)
        add_noise(&imm->mode[m], IMM_VELOCITY, (struct vec2){1, 0}, square(sd_mps), square(sd_mps));
    imm->probability[IMM_STANDING] *= ratio;
    combine(imm);
}

void imm_blur_standing(struct imm *imm, struct vec2 way, double variance_m2)
{
    add_noise(&imm->mode[IMM_STANDING], IMM_POSITION, way, variance_m2, 0);
}

void imm_shift(struct imm *imm, struct vec2 shift_m)
{
    for (int m = 0; m <= IMM_MODES; m++) {
        double *mean = m < IMM_MODES ? imm->mode[m].mean : imm->mixed.mean;
        mean[IMM_POSITION] += shift_m.x;
        mean[IMM_POSITION + 1] += shift_m.y;
    }
}

void imm_guide(struct imm *imm, struct vec2 velocity_mps, struct vec2 acceleration_mps2, double sd_m)
{
    const double rates[] = {velocity_mps.x, velocity_mps.y, acceleration_mps2.x, acceleration_mps2.y};
    for (struct imm_state *state = &imm->mode[IMM_CRUISING]; state < imm->mode + IMM_MODES; state++) {
        const double scale = fmin(square(sd_m) / (state->covariance[0][0] + state->covariance[1][1]), 1);
        memcpy(state->mean + IMM_VELOCITY, rates, sizeof rates);
        for (int i = 0; i < IMM_STATES; i++)
            for (int j = 0; j < IMM_STATES; j++)
                state->covariance[i][j] *= scale;
    }
    imm->probability[IMM_STANDING] = 0;
    combine(imm);
}
