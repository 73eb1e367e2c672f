#include "track/imm.h"

#include <float.h>
#include <stdbool.h>
#include <string.h>

/* How often a road user changes from one mode to another, per second. */
#define STARTS_PER_S 0.35
#define MANOEUVRES_PER_S 0.13
#define SETTLES_PER_S 1.6
#define HALTS_PER_S 3.0 /* while its speed may be nil */
#define HALTING_MPS 0.3 /* what is lost in the last sweep of braking */

#define UNDER_WAY_MPS 5 /* a slower vehicle is as likely to speed up as to brake */
#define LASTING_S 9     /* an acceleration or a turn */
#define SKEW_S 1        /* and the skew of a fit */
#define FRESH_SHARE 0.7 /* of a fit's variance, the part that is no skew */

/* Readings of an angle have the long tails of Student's t, and are trusted less beyond a gate. */
enum { FREEDOM = 4 };
#define GATE_SD 1.3
#define HEADING_BLAME 0.3 /* of a surprise beyond the gate, the share that is laid to the heading held */

#define START_SD_RADPS 0.1
#define STANDING_DRIFT_M 0.025 /* in a second: the error of the bike's own pose, and of the outline */
#define START_SD_MPS2 0.39
#define WALK_SD_MPS                                                                                         \
    1.2                  /* half of what moves is slow, which one wide spread of speeds would make unlikely \
                          */
#define START_SD_M 0.045 /* of the first position, which only the LiDAR's noise blurs */

/* A ring that climbs from a bumper to a windscreen moves the returns, and not the car. */
#define SLIP_M 0.53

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
    double mean[IMM_STATES] = {0}, apart[IMM_MODES][IMM_STATES];
    for (int m = 0; m < count; m++)
        for (int i = 0; i < IMM_STATES; i++)
            mean[i] += weights[m] * states[m].mean[i];
    for (int m = 0; m < count; m++)
        for (int i = 0; i < IMM_STATES; i++)
            apart[m][i] = states[m].mean[i] - mean[i];
    memcpy(out->mean, mean, sizeof mean);
    for (int i = 0; i < IMM_STATES; i++) {
        double row[IMM_STATES] = {0};
        for (int m = 0; m < count; m++)
            for (int j = 0; j < IMM_STATES; j++)
                row[j] += weights[m] * (states[m].covariance[i][j] + apart[m][i] * apart[m][j]);
        memcpy(out->covariance[i], row, sizeof row);
    }
}

static void combine(struct imm *imm)
{
    double total = 0;
    for (int m = 0; m < IMM_MODES; m++)
        total += imm->probability[m];
    /* They sum to 1 exactly, or the unwrapped heading would be scaled. */
    for (int m = 0; m < IMM_MODES; m++)
        imm->probability[m] = (imm->probability[m] + LEAST_PROBABILITY * total + DBL_MIN) /
                              (total + IMM_MODES * (LEAST_PROBABILITY * total + DBL_MIN));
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

static void spread(struct imm_state *state, const struct imm_spread *sd, struct vec2 forward, double times)
{
    add_noise(state, IMM_VELOCITY, forward, times * square(sd->along_mps), times * square(sd->across_mps));
    state->covariance[IMM_ACCELERATION][IMM_ACCELERATION] += times * square(sd->acceleration_mps2);
    state->covariance[IMM_TURN][IMM_TURN] += times * square(sd->turn_radps);
    state->covariance[IMM_HEADING][IMM_HEADING] += times * square(sd->heading_rad);
}

static void scale_part(struct imm_state *state, int part, double factor)
{
    for (int j = 0; j < IMM_STATES; j++) {
        state->covariance[part][j] *= factor;
        state->covariance[j][part] *= factor;
    }
}

static void stand(struct imm_state *state, double dt_s)
{
    for (int i = IMM_VELOCITY; i < IMM_STATES; i++) {
        state->mean[i] = 0;
        scale_part(state, i, 0);
    }
    const double drift_m2 = square(STANDING_DRIFT_M) * dt_s;
    add_noise(state, IMM_POSITION, (struct vec2){1, 0}, drift_m2, drift_m2);
}

/* One step of a moving body, linearised. */
struct step {
    double dt_s, turn_rad, kept;
    struct vec2 forward;
    struct vec2 swing_m, swing_mps; /* what each unit of the rate of turn adds */
};

/* Carries on one vector of states, whose elements lie `stride` apart. */
static void carry(double *v, int stride, const struct step *step)
{
    const double turn = v[IMM_TURN * stride], gain = v[IMM_ACCELERATION * stride] * step->dt_s;
    const struct vec2 before = {v[IMM_VELOCITY * stride], v[(IMM_VELOCITY + 1) * stride]};
    struct vec2 after =
        vec2_towards(vec2_scale(before, 1 - square(step->turn_rad) / 2), vec2_left(before), step->turn_rad);
    after = vec2_towards(vec2_towards(after, step->forward, gain), step->swing_mps, turn);
    v[IMM_POSITION * stride] += (before.x + after.x) * step->dt_s / 2 + step->swing_m.x * turn;
    v[(IMM_POSITION + 1) * stride] += (before.y + after.y) * step->dt_s / 2 + step->swing_m.y * turn;
    v[IMM_VELOCITY * stride] = after.x;
    v[(IMM_VELOCITY + 1) * stride] = after.y;
    v[IMM_HEADING * stride] += turn * step->dt_s;
    v[IMM_ACCELERATION * stride] *= step->kept;
    v[IMM_TURN * stride] *= step->kept;
}

static void move(struct imm_state *state, double dt_s, const struct imm_body *body)
{
    struct step step = {dt_s,
                        state->mean[IMM_TURN] * dt_s,
                        LASTING_S / (LASTING_S + dt_s),
                        body->forward,
                        vec2_scale(vec2_left(body->arm_m), dt_s),
                        {0, 0}};
    carry(state->mean, 1, &step);
    step.swing_mps = vec2_scale(vec2_left(imm_vector(state, IMM_VELOCITY)), dt_s);
    double *covariance = (double *)state->covariance;
    for (int i = 0; i < IMM_STATES; i++)
        carry(covariance + i * IMM_STATES, 1, &step);
    for (int j = 0; j < IMM_STATES; j++)
        carry(covariance + j, IMM_STATES, &step);
}

static void limit_turn(struct imm_state *state, double most_radps)
{
    state->mean[IMM_TURN] = clamp(state->mean[IMM_TURN], -most_radps, most_radps);
    if (state->covariance[IMM_TURN][IMM_TURN] > square(most_radps))
        scale_part(state, IMM_TURN, most_radps / sqrt(state->covariance[IMM_TURN][IMM_TURN]));
}

/* weights are the shares of the state that come from each mode. */
static void begin_manoeuvre(struct imm_state *state, const struct imm_noise *noise,
                            const struct imm_body *body, const double weights[IMM_MODES])
{
    const double forwards =
        clamp(vec2_dot(imm_vector(state, IMM_VELOCITY), body->forward) / UNDER_WAY_MPS, -1, 1);
    spread(state, &noise->onset, body->forward, 1 - weights[IMM_MANOEUVRING]);
    state->mean[IMM_ACCELERATION] -= weights[IMM_CRUISING] * forwards * noise->onset_braking_mps2;
}

void imm_start(struct imm *imm, struct vec2 position_m, struct gaussian heading_rad, double standing,
               double speed_sd_mps, double ago_s)
{
    const struct imm_body body = {.forward = {cos(heading_rad.mean), sin(heading_rad.mean)}};
    for (int m = 0; m < IMM_MODES; m++) {
        struct imm_state *state = &imm->mode[m];
        *state = (struct imm_state){.mean = {position_m.x, position_m.y, heading_rad.mean}};
        add_noise(state, IMM_POSITION, body.forward, square(START_SD_M), square(START_SD_M));
        state->covariance[IMM_HEADING][IMM_HEADING] = heading_rad.variance;
        state->covariance[IMM_SKEW][IMM_SKEW] = 1;
        if (m == IMM_STANDING)
            continue;
        const double sd_mps = m == IMM_CRUISING ? speed_sd_mps : fmin(speed_sd_mps, WALK_SD_MPS);
        spread(state, &(struct imm_spread){sd_mps, sd_mps, START_SD_MPS2, START_SD_RADPS, 0}, body.forward,
               1);
        move(state, ago_s, &body);
    }
    imm->probability[IMM_STANDING] = standing;
    imm->probability[IMM_CRUISING] = imm->probability[IMM_MANOEUVRING] = (1 - standing) / 2;
    combine(imm);
}

void imm_predict(struct imm *imm, double dt_s, const struct imm_noise *noise, const struct imm_body *body)
{
    double chance[IMM_MODES][IMM_MODES], before[IMM_MODES];
    struct imm_state was[IMM_MODES];
    find_transitions(imm, dt_s, chance);
    memcpy(before, imm->probability, sizeof before);
    memcpy(was, imm->mode, sizeof was);
    for (int to = 0; to < IMM_MODES; to++) {
        double weights[IMM_MODES], total = 0;
        for (int from = 0; from < IMM_MODES; from++)
            total += weights[from] = chance[to][from] * before[from];
        for (int from = 0; from < IMM_MODES; from++)
            weights[from] /= total;
        imm->probability[to] = total;
        struct imm_state *state = &imm->mode[to];
        mix(was, weights, IMM_MODES, state);
        spread(state, &noise->drift[to], body->forward, dt_s);
        if (to == IMM_STANDING) {
            stand(state, dt_s);
            continue;
        }
        if (to == IMM_MANOEUVRING)
            begin_manoeuvre(state, noise, body, weights);
        limit_turn(state, noise->most_radps);
        move(state, dt_s, body);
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
    for (int j = 0; j < IMM_STATES; j++) {
        if (row[j] == 0)
            continue;
        for (int i = 0; i < IMM_STATES; i++)
            out.cross[i] += state->covariance[j][i] * row[j];
        out.value -= row[j] * state->mean[j];
    }
    for (int i = 0; i < IMM_STATES; i++)
        out.variance += row[i] * out.cross[i];
    return out;
}

static void correct(struct imm_state *restrict state, const struct innovation *restrict innovation)
{
    const double information = 1 / innovation->variance;
    for (int i = 0; i < IMM_STATES; i++) {
        const double gain = innovation->cross[i] * information;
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

/* But for a constant. Now and then a reading is of the wrong face. */
static double long_tailed_density(const struct innovation *innovation)
{
    const double base = 1 + square(innovation->value) / (FREEDOM * innovation->variance);
    _Static_assert(FREEDOM == 4, "the power is -(FREEDOM + 1) / 2");
    return 1 / (square(base) * sqrt(base * innovation->variance));
}

/* A reading far outside the gate is wrong, or the heading held is: `blame` is the share of the latter. */
static void correct_warily(struct imm_state *state, const double row[IMM_STATES],
                           struct innovation innovation, double blame)
{
    const double excess = square(innovation.value / GATE_SD) - innovation.variance;
    if (excess > 0) {
        innovation.variance += excess;
        if (blame > 0) {
            state->covariance[IMM_HEADING][IMM_HEADING] += blame * excess / square(row[IMM_HEADING]);
            innovation.cross[IMM_HEADING] += blame * excess / row[IMM_HEADING];
        }
    }
    correct(state, &innovation);
}

static void measure_angle(struct imm *imm, const double row[IMM_STATES], struct gaussian reading,
                          bool weighs_modes, double blame)
{
    for (int m = 0; m < IMM_MODES; m++) {
        const struct innovation innovation = innovate(&imm->mode[m], row, reading.mean, reading.variance);
        imm->probability[m] *= weighs_modes ? long_tailed_density(&innovation) : 1;
        correct_warily(&imm->mode[m], row, innovation, blame);
    }
}

void imm_measure(struct imm *imm, const struct imm_body *body, const struct imm_reading readings[2],
                 struct gaussian turn_radps, double innovations[2])
{
    const struct vec2 velocity = imm_vector(&imm->mixed, IMM_VELOCITY);
    for (const struct imm_reading *reading = readings; reading < readings + 2; reading++) {
        const struct vec2 a = reading->axis;
        const double t = reading->offset_s;
        const double row[IMM_STATES] = {a.x,
                                        a.y,
                                        [IMM_VELOCITY] = a.x * t,
                                        a.y * t,
                                        vec2_dot(a, body->forward) * t * t / 2,
                                        vec2_dot(a, vec2_left(vec2_towards(body->arm_m, velocity, t / 2))) *
                                            t};
        const struct innovation overall =
            innovate(&imm->mixed, row, reading->position_m, reading->variance_m2);
        innovations[reading - readings] = overall.value / sqrt(overall.variance);
        for (int m = 0; m < IMM_MODES; m++)
            imm->probability[m] *=
                BLUNDER_DENSITY + measure_mode(&imm->mode[m], reading, row, m != IMM_STANDING);
    }
    if (isfinite(turn_radps.variance))
        measure_angle(imm, (const double[IMM_STATES]){[IMM_TURN] = 1}, turn_radps, true, 0);
    combine(imm);
}

void imm_measure_fit(struct imm *imm, struct gaussian heading_rad, struct gaussian usual_rad, double dt_s)
{
    const double kept = SKEW_S / (SKEW_S + dt_s);
    for (struct imm_state *state = imm->mode; state < imm->mode + IMM_MODES; state++) {
        state->mean[IMM_SKEW] *= kept;
        scale_part(state, IMM_SKEW, kept);
        state->covariance[IMM_SKEW][IMM_SKEW] += 1 - square(kept);
    }
    const double row[IMM_STATES] = {
        [IMM_HEADING] = 1, [IMM_SKEW] = sqrt((1 - FRESH_SHARE) * heading_rad.variance)};
    measure_angle(imm, row, (struct gaussian){heading_rad.mean, FRESH_SHARE * heading_rad.variance}, true,
                  HEADING_BLAME);
    if (isfinite(usual_rad.variance))
        measure_angle(imm, (const double[IMM_STATES]){[IMM_HEADING] = 1}, usual_rad, false, 0);
    combine(imm);
}

void imm_constrain(struct imm *imm, struct vec2 forward, double sd_mps)
{
    const struct vec2 side = vec2_left(forward);
    for (struct imm_state *state = &imm->mode[IMM_CRUISING]; state < imm->mode + IMM_MODES; state++) {
        const double speed_mps = vec2_dot(forward, imm_vector(state, IMM_VELOCITY));
        const double row[IMM_STATES] = {[IMM_HEADING] = -speed_mps, [IMM_VELOCITY] = side.x, side.y};
        /* What the linearisation leaves out: a doubtful speed along a doubtful heading. */
        const double product =
            imm_variance(state, IMM_VELOCITY, forward) * state->covariance[IMM_HEADING][IMM_HEADING];
        correct_warily(
            state, row,
            innovate(state, row, -speed_mps * imm->mixed.mean[IMM_HEADING], square(sd_mps) + product),
            HEADING_BLAME * square(speed_mps) / (square(speed_mps) + 1));
    }
    combine(imm);
}

void imm_turn_quarters(struct imm *imm, int quarters)
{
    for (struct imm_state *state = imm->mode; state < imm->mode + IMM_MODES; state++) {
        state->mean[IMM_HEADING] += quarters * M_PI_2;
        if ((quarters & 3) == 2) {
            state->mean[IMM_ACCELERATION] *= -1;
            scale_part(state, IMM_ACCELERATION, -1);
        } else if (quarters & 1) {
            const double variance = state->covariance[IMM_ACCELERATION][IMM_ACCELERATION];
            state->mean[IMM_ACCELERATION] = 0;
            scale_part(state, IMM_ACCELERATION, 0);
            state->covariance[IMM_ACCELERATION][IMM_ACCELERATION] = variance;
        }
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

void imm_guide(struct imm *imm, double speed_mps, double heading_rad, double turn_radps, double sd_m)
{
    const double rates[] = {speed_mps * cos(heading_rad), speed_mps * sin(heading_rad), 0, turn_radps};
    for (struct imm_state *state = &imm->mode[IMM_CRUISING]; state < imm->mode + IMM_MODES; state++) {
        const double scale = fmin(square(sd_m) / (state->covariance[0][0] + state->covariance[1][1]), 1);
        memcpy(state->mean + IMM_VELOCITY, rates, sizeof rates);
        state->mean[IMM_HEADING] = heading_rad;
        for (int i = 0; i < IMM_STATES; i++)
            for (int j = 0; j < IMM_STATES; j++)
                state->covariance[i][j] *= scale;
    }
    imm->probability[IMM_STANDING] = 0;
    combine(imm);
}
