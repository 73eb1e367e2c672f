#include "track/kalman.h"

#include <string.h>

#include "base/units.h"

enum { N = KALMAN_STATES };

/* How long a driver keeps up a manoeuvre. */
#define ACCELERATION_LASTS_S 4.0
#define TURN_LASTS_S 3.0
#define TURN_CHANGE_LASTS_S 0.4
#define OUTLIER_SD 3.0

void kalman_start(struct kalman *filter, struct vec2 position_m, double position_sd_m,
                  struct vec2 velocity_mps, double velocity_sd_mps)
{
    *filter = (struct kalman){.state = {position_m.x, position_m.y, velocity_mps.x, velocity_mps.y}};
    filter->covariance[KALMAN_X][KALMAN_X] = filter->covariance[KALMAN_Y][KALMAN_Y] = square(position_sd_m);
    filter->covariance[KALMAN_VX][KALMAN_VX] = filter->covariance[KALMAN_VY][KALMAN_VY] =
        square(velocity_sd_mps);
}

double kalman_speed_mps(const struct kalman *filter)
{
    return sqrt(square(filter->state[KALMAN_VX]) + square(filter->state[KALMAN_VY]));
}

double kalman_variance(const struct kalman *filter, int first, struct vec2 axis)
{
    const double(*p)[N] = filter->covariance;
    return square(axis.x) * p[first][first] + 2 * axis.x * axis.y * p[first][first + 1] +
           square(axis.y) * p[first + 1][first + 1];
}

static void add_block(struct kalman *filter, int row, int column, struct vec2 axis, double variance)
{
    filter->covariance[row][column] += variance * axis.x * axis.x;
    filter->covariance[row][column + 1] += variance * axis.x * axis.y;
    filter->covariance[row + 1][column] += variance * axis.x * axis.y;
    filter->covariance[row + 1][column + 1] += variance * axis.y * axis.y;
}

void kalman_inflate(struct kalman *filter, int first, struct vec2 axis, double sd)
{
    add_block(filter, first, first, axis, square(sd));
}

static void add_white_acceleration(struct kalman *filter, struct vec2 axis, double density_m2ps3, double dt_s)
{
    add_block(filter, KALMAN_X, KALMAN_X, axis, density_m2ps3 * dt_s * dt_s * dt_s / 3);
    add_block(filter, KALMAN_X, KALMAN_VX, axis, density_m2ps3 * dt_s * dt_s / 2);
    add_block(filter, KALMAN_VX, KALMAN_X, axis, density_m2ps3 * dt_s * dt_s / 2);
    add_block(filter, KALMAN_VX, KALMAN_VX, axis, density_m2ps3 * dt_s);
}

static void add_noise(struct kalman *filter, double dt_s, enum motion_model model, struct vec2 forward)
{
    const double along_m2ps3[] = {[MODEL_WALKING] = 0.1, [MODEL_DRIVING] = 1.5, [MODEL_MANOEUVRING] = 0.05};
    const double across_m2ps3[] = {[MODEL_WALKING] = 0.1, [MODEL_DRIVING] = 1.0, [MODEL_MANOEUVRING] = 0.15};
    add_white_acceleration(filter, forward, along_m2ps3[model], dt_s);
    add_white_acceleration(filter, vec2_left(forward), across_m2ps3[model], dt_s);
    if (model != MODEL_MANOEUVRING)
        return;
    const double speed_mps = kalman_speed_mps(filter);
    if (filter->covariance[KALMAN_ACCELERATION][KALMAN_ACCELERATION] == 0) {
        /* It may be in the middle of a bend, or of braking, when first taken for a vehicle. */
        filter->covariance[KALMAN_ACCELERATION][KALMAN_ACCELERATION] = 2.0;
        filter->covariance[KALMAN_TURN][KALMAN_TURN] = square(fmin(3.0 / fmax(speed_mps, 1), 0.2));
    }
    /* Comfort limits the sideways jerk at speed, and the steering limits the turn when slow. */
    const double turn_noise = fmin((0.7 + 0.04 * speed_mps) / fmax(speed_mps, 1), 0.06 + 0.11 * speed_mps);
    filter->covariance[KALMAN_ACCELERATION][KALMAN_ACCELERATION] += 1.3 * dt_s;
    filter->covariance[KALMAN_TURN][KALMAN_TURN] += square(turn_noise) * dt_s;
    filter->covariance[KALMAN_TURN_CHANGE][KALMAN_TURN_CHANGE] += square(2 * turn_noise) * dt_s;
}

/* m = (jacobian m)', which done twice gives jacobian m jacobian'. */
static void apply_and_transpose(double m[N][N], double jacobian[N][N])
{
    double product[N][N] = {{0}};
    for (int i = 0; i < N; i++)
        for (int k = 0; k < N; k++)
            for (int j = 0; jacobian[i][k] != 0 && j < N; j++)
                product[j][i] += jacobian[i][k] * m[k][j];
    memcpy(m, product, sizeof product);
}

void kalman_predict(struct kalman *filter, double dt_s, enum motion_model model, struct vec2 forward)
{
    double *s = filter->state;
    const double on = model == MODEL_MANOEUVRING, half_s = dt_s / 2;
    const struct vec2 v = {s[KALMAN_VX], s[KALMAN_VY]};
    /* Brakes stop a vehicle; they do not reverse it. */
    const double gain_mps = on * fmax(s[KALMAN_ACCELERATION] * dt_s, -fmax(vec2_dot(v, forward), 0));
    const double turn = on * clamp(s[KALMAN_TURN] + s[KALMAN_TURN_CHANGE] * half_s, -1.5, 1.5) * dt_s;
    const double cosine = cos(turn), sine = sin(turn);
    const double step = on * dt_s;
    double jacobian[N][N] = {
        {1, 0, (1 + cosine) * half_s, -sine * half_s, forward.x * step * half_s, -v.y * step * half_s, 0},
        {0, 1, sine * half_s, (1 + cosine) * half_s, forward.y * step * half_s, v.x * step * half_s, 0},
        {0, 0, cosine, -sine, forward.x * step, -v.y * step, -v.y * step * half_s},
        {0, 0, sine, cosine, forward.y * step, v.x * step, v.x * step * half_s},
        {0, 0, 0, 0, on / (1 + dt_s / ACCELERATION_LASTS_S), 0, 0},
        {0, 0, 0, 0, 0, on / (1 + dt_s / TURN_LASTS_S), step},
        {0, 0, 0, 0, 0, 0, on / (1 + dt_s / TURN_CHANGE_LASTS_S)},
    };
    s[KALMAN_VX] = cosine * v.x - sine * v.y + gain_mps * forward.x;
    s[KALMAN_VY] = sine * v.x + cosine * v.y + gain_mps * forward.y;
    s[KALMAN_X] += (v.x + s[KALMAN_VX]) * half_s;
    s[KALMAN_Y] += (v.y + s[KALMAN_VY]) * half_s;
    s[KALMAN_ACCELERATION] *= jacobian[KALMAN_ACCELERATION][KALMAN_ACCELERATION];
    s[KALMAN_TURN] = s[KALMAN_TURN] * jacobian[KALMAN_TURN][KALMAN_TURN] + s[KALMAN_TURN_CHANGE] * step;
    s[KALMAN_TURN_CHANGE] *= jacobian[KALMAN_TURN_CHANGE][KALMAN_TURN_CHANGE];
    apply_and_transpose(filter->covariance, jacobian);
    apply_and_transpose(filter->covariance, jacobian);
    add_noise(filter, dt_s, model, forward);
}

/* One scalar measurement of the first four states, with Huber's weights. */
static double correct(struct kalman *filter, const double row[4], double innovation, double sd)
{
    double spread[N], predicted_variance = 0;
    for (int i = 0; i < N; i++) {
        const double *p = filter->covariance[i];
        spread[i] = p[0] * row[0] + p[1] * row[1] + p[2] * row[2] + p[3] * row[3];
    }
    for (int i = 0; i < 4; i++)
        predicted_variance += row[i] * spread[i];
    const double normalised_innovation = innovation / sqrt(predicted_variance + square(sd));
    const double variance =
        (predicted_variance + square(sd)) * fmax(fabs(normalised_innovation) / OUTLIER_SD, 1);
    for (int i = 0; i < N; i++) {
        filter->state[i] += spread[i] / variance * innovation;
        for (int j = 0; j < N; j++)
            filter->covariance[i][j] -= spread[i] * spread[j] / variance;
    }
    return normalised_innovation;
}

double kalman_measure_position(struct kalman *filter, struct vec2 axis, double position_m, double sd_m,
                               double offset_s)
{
    const double row[4] = {axis.x, axis.y, axis.x * offset_s, axis.y * offset_s};
    return correct(filter, row, position_m - vec2_dot(kalman_position(filter, offset_s), axis), sd_m);
}

void kalman_measure_course(struct kalman *filter, double course_rad, double sd_rad)
{
    const double speed_mps = kalman_speed_mps(filter);

    /* Put as "no velocity across the course", which is linear in the state. */
    const double row[4] = {0, 0, -sin(course_rad), cos(course_rad)};
    correct(filter, row, -(row[2] * filter->state[KALMAN_VX] + row[3] * filter->state[KALMAN_VY]),
            sd_rad * speed_mps + 0.1);
}
