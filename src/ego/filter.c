#include "ego/filter.h"

#include <string.h>

#include "base/matrix.h"

#define LONGEST_STEP_NS (10 * NS_PER_MS)

/* Random walks, per root second. Those of the pose stand for the map's own errors, which the pose must
 * follow. */
#define POSITION_WALK_M 0.005
#define ATTITUDE_WALK_RAD 2e-4
#define VELOCITY_WALK_MPS 0.01
#define GYRO_BIAS_WALK_RADPS 5e-5
#define FORCE_BIAS_WALK_MPS2 5e-4
#define UP_WALK_RAD_PER_ROOT_M 2e-5
#define WHEEL_WALK 1e-4 /* a tyre grows as it warms */
#define CLIPPED_FORCE_WALK_MPS 3.0
#define CLIPPED_RATE_WALK_RAD 0.05

/* The same for all that a bike can do unseen, without an IMU. */
#define COAST_VELOCITY_WALK_MPS 0.8
#define COAST_SPIN_WALK_RADPS 0.25
#define COAST_ATTITUDE_WALK_RAD 0.004
#define PITCHING_KEPT 0.5 /* from one sweep to the next, on springs that swing at 1 to 2 Hz */

/* An MTi's biases from one start to the next, and how far the device or a road may be from level. */
#define GYRO_BIAS_RADPS 0.005
#define FORCE_BIAS_MPS2 0.06
#define UP_RAD 0.035

/* What the gyroscope misses within a sweep: a share of the turning, and changes between its samples. */
#define GYRO_SCALE_ERROR 0.005
#define UNSAMPLED_RADPS2 0.15

static struct vec3 add_scaled(struct vec3 a, struct vec3 b, double factor)
{
    return vec3_add(a, vec3_scale(b, factor));
}

static struct vec3 world_force(const struct motion *motion, struct quat rotation,
                               const struct imu_entry *reading)
{
    return quat_rotate(rotation, vec3_sub(reading->force_mps2, motion->force_bias_mps2));
}

void motion_advance(struct motion *motion, const struct imu_entry *reading, int64_t to_ns)
{
    const double dt = seconds(to_ns - motion->t_ns);
    struct pose *pose = &motion->world_from_imu_frame;
    struct vec3 rate = motion->spin_radps, velocity;
    if (reading)
        rate = vec3_add(rate,
                        quat_rotate(pose->rotation, vec3_sub(reading->rate_radps, motion->gyro_bias_radps)));
    const struct quat half_turn = quat_exp(vec3_scale(rate, dt / 2));
    const struct quat halfway = quat_mul(half_turn, pose->rotation);
    if (reading) {
        const struct vec3 acceleration =
            add_scaled(world_force(motion, halfway, reading), motion->up, -GRAVITY_MPS2);
        velocity = add_scaled(motion->velocity_mps, acceleration, dt);
    } else {
        /* The velocity follows the heading, and the spin's axis goes round with it. */
        const struct quat steer = quat_exp((struct vec3){0, 0, rate.z * dt});
        velocity = quat_rotate(steer, motion->velocity_mps);
        motion->spin_radps = quat_rotate(steer, rate);
    }
    pose->rotation = quat_normalise(quat_mul(half_turn, halfway));
    pose->position = add_scaled(pose->position, vec3_add(motion->velocity_mps, velocity), dt / 2);
    motion->velocity_mps = velocity;
    motion->t_ns = to_ns;
}

void motion_correct(struct motion *motion, const double *error)
{
    struct pose *pose = &motion->world_from_imu_frame;
    pose->position = vec3_add(pose->position, vec3_at(error + FILTER_POSITION));
    pose->rotation = quat_normalise(quat_mul(quat_exp(vec3_at(error + FILTER_ATTITUDE)), pose->rotation));
    motion->velocity_mps = vec3_add(motion->velocity_mps, vec3_at(error + FILTER_VELOCITY));
    motion->spin_radps = vec3_add(motion->spin_radps, vec3_at(error + FILTER_SPIN));
    motion->gyro_bias_radps = vec3_add(motion->gyro_bias_radps, vec3_at(error + FILTER_GYRO_BIAS));
    motion->force_bias_mps2 = vec3_add(motion->force_bias_mps2, vec3_at(error + FILTER_FORCE_BIAS));
    const struct vec3 up = vec3_add(motion->up, (struct vec3){error[FILTER_UP], error[FILTER_UP + 1], 0});
    motion->up = vec3_scale(up, 1 / vec3_norm(up));
    motion->wheel_scale += error[FILTER_WHEEL];
    motion->wheel_shoulder += error[FILTER_WHEEL + 1];
}

static int end_of(int part)
{
    return part + (part < FILTER_UP ? 3 : 2);
}

void filter_widen(struct filter *filter, int part, double variance)
{
    for (int i = part; i < end_of(part); i++)
        filter->covariance[i][i] += variance;
}

void filter_reset(struct filter *filter, int part, double deviation)
{
    for (int i = part; i < end_of(part); i++)
        for (int j = 0; j < FILTER_SIZE; j++)
            filter->covariance[i][j] = filter->covariance[j][i] = 0;
    filter_widen(filter, part, square(deviation));
}

void filter_widen_along(struct filter *filter, int part, struct vec3 way, double variance)
{
    const double w[3] = {way.x, way.y, way.z};
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            filter->covariance[part + i][part + j] += variance * w[i] * w[j];
}

void filter_reset_along(struct filter *filter, int part, struct vec3 way, double deviation)
{
    double(*p)[FILTER_SIZE] = filter->covariance;
    const double w[3] = {way.x, way.y, way.z};
    for (int j = 0; j < FILTER_SIZE; j++) {
        const double along = w[0] * p[part][j] + w[1] * p[part + 1][j] + w[2] * p[part + 2][j];
        for (int i = 0; i < 3; i++)
            p[part + i][j] -= along * w[i];
    }
    for (int j = 0; j < FILTER_SIZE; j++) {
        const double along = vec3_dot(way, vec3_at(&p[j][part]));
        for (int i = 0; i < 3; i++)
            p[j][part + i] -= along * w[i];
    }
    filter_widen_along(filter, part, way, square(deviation));
}

void filter_reset_imu(struct filter *filter)
{
    filter->motion.gyro_bias_radps = filter->motion.force_bias_mps2 = (struct vec3){0, 0, 0};
    filter->motion.up = (struct vec3){0, 0, 1};
    filter_reset(filter, FILTER_GYRO_BIAS, GYRO_BIAS_RADPS);
    filter_reset(filter, FILTER_FORCE_BIAS, FORCE_BIAS_MPS2);
    filter_reset(filter, FILTER_UP, UP_RAD);
}

void filter_restart(struct filter *filter, int64_t t_ns, struct pose world_from_imu_frame)
{
    filter->motion = (struct motion){.t_ns = t_ns,
                                     .world_from_imu_frame = world_from_imu_frame,
                                     .wheel_scale = filter->motion.wheel_scale,
                                     .wheel_shoulder = filter->motion.wheel_shoulder};
    filter->inertial = false;
    for (int part = 0; part < FILTER_SEEN; part += 3)
        filter_reset(filter, part, 0);
    filter_reset_imu(filter);
}

double filter_deviation(const struct filter *filter, int part)
{
    double sum = 0;
    for (int i = part; i < end_of(part); i++)
        sum += filter->covariance[i][i];
    return sqrt(fmax(sum, 0));
}

double filter_deviation_along(const struct filter *filter, int part, struct vec3 way)
{
    const double(*p)[FILTER_SIZE] = filter->covariance;
    const struct vec3 shared = {vec3_dot(way, vec3_at(&p[part][part])),
                                vec3_dot(way, vec3_at(&p[part + 1][part])),
                                vec3_dot(way, vec3_at(&p[part + 2][part]))};
    return sqrt(fmax(vec3_dot(way, shared), 0));
}

double filter_deviation_of(const struct filter *filter, const double *jacobian)
{
    double shared[FILTER_SIZE], variance;
    matrix_multiply(1, FILTER_SIZE, FILTER_SIZE, jacobian, (const double *)filter->covariance, shared);
    matrix_multiply(1, FILTER_SIZE, 1, jacobian, shared, &variance);
    return sqrt(fmax(variance, 0));
}

/* A bike may turn for ever, but does not go on pitching. Walls fit at any pitch, so a filter that had lost
 * the road would. */
static void damp_pitching(struct motion *motion)
{
    const double yaw_rad = quat_to_euler(motion->world_from_imu_frame.rotation).yaw;
    const struct vec3 left = {-sin(yaw_rad), cos(yaw_rad), 0};
    motion->spin_radps =
        add_scaled(motion->spin_radps, left, (PITCHING_KEPT - 1) * vec3_dot(left, motion->spin_radps));
}

void filter_begin(struct filter *filter, const struct imu_log *imu, struct vec3 rate_radps)
{
    if (imu) {
        filter->motion.spin_radps = (struct vec3){0, 0, 0};
        filter_reset(filter, FILTER_SPIN,
                     UNSAMPLED_RADPS2 * imu->spacing_s + GYRO_SCALE_ERROR * vec3_norm(rate_radps));
    } else if (filter->inertial) {
        filter->motion.spin_radps = rate_radps;
        filter_reset(filter, FILTER_SPIN, COAST_SPIN_WALK_RADPS / 3);
    } else {
        damp_pitching(&filter->motion);
    }
    filter->inertial = imu != NULL;
}

/* One element of the step's transition matrix, off its diagonal of ones. */
struct coupling {
    int to, from;
    double gain;
};

enum { MAX_COUPLINGS = 35 };

/* In an order in which no error is changed before it is read. */
static int list_couplings(const struct motion *motion, const struct imu_entry *reading, double dt,
                          struct coupling *out)
{
    struct coupling *next = out;
    for (int i = 0; i < 3; i++)
        *next++ = (struct coupling){FILTER_POSITION + i, FILTER_VELOCITY + i, dt};
    if (reading) {
        const struct mat3 r = quat_to_mat3(motion->world_from_imu_frame.rotation);
        const struct vec3 f = world_force(motion, motion->world_from_imu_frame.rotation, reading);
        const double force[3] = {f.x, f.y, f.z};
        for (int i = 0; i < 3; i++) {
            const int j = (i + 1) % 3, k = (i + 2) % 3;
            *next++ = (struct coupling){FILTER_VELOCITY + i, FILTER_ATTITUDE + j, force[k] * dt};
            *next++ = (struct coupling){FILTER_VELOCITY + i, FILTER_ATTITUDE + k, -force[j] * dt};
        }
        for (int i = 0; i < 9; i++) {
            *next++ = (struct coupling){FILTER_VELOCITY + i / 3, FILTER_FORCE_BIAS + i % 3,
                                        -r.m[i / 3][i % 3] * dt};
            *next++ =
                (struct coupling){FILTER_ATTITUDE + i / 3, FILTER_GYRO_BIAS + i % 3, -r.m[i / 3][i % 3] * dt};
        }
        for (int i = 0; i < 2; i++)
            *next++ = (struct coupling){FILTER_VELOCITY + i, FILTER_UP + i, -GRAVITY_MPS2 * dt};
    }
    for (int i = 0; i < 3; i++)
        *next++ = (struct coupling){FILTER_ATTITUDE + i, FILTER_SPIN + i, dt};
    return (int)(next - out);
}

static void spread_covariance(struct filter *filter, const struct imu_entry *reading, double dt)
{
    struct coupling couplings[MAX_COUPLINGS];
    const int count = list_couplings(&filter->motion, reading, dt, couplings);
    double(*p)[FILTER_SIZE] = filter->covariance;
    for (const struct coupling *c = couplings; c < couplings + count; c++)
        for (int j = 0; j < FILTER_SIZE; j++)
            p[c->to][j] += c->gain * p[c->from][j];
    for (const struct coupling *c = couplings; c < couplings + count; c++)
        for (int j = 0; j < FILTER_SIZE; j++)
            p[j][c->to] += c->gain * p[j][c->from];
}

static void add_process_noise(struct filter *filter, const struct imu_log *imu, bool clipped, double dt)
{
    double attitude = square(COAST_ATTITUDE_WALK_RAD), velocity = square(COAST_VELOCITY_WALK_MPS);
    if (imu) {
        attitude =
            square(clipped ? CLIPPED_RATE_WALK_RAD : ATTITUDE_WALK_RAD) + imu->rate_variance * imu->spacing_s;
        velocity = square(clipped ? CLIPPED_FORCE_WALK_MPS : VELOCITY_WALK_MPS) +
                   imu->force_variance * imu->spacing_s;
        filter_widen(filter, FILTER_GYRO_BIAS, square(GYRO_BIAS_WALK_RADPS) * dt);
        filter_widen(filter, FILTER_FORCE_BIAS, square(FORCE_BIAS_WALK_MPS2) * dt);
    } else {
        filter_widen(filter, FILTER_SPIN, square(COAST_SPIN_WALK_RADPS) * dt);
    }
    filter_widen(filter, FILTER_WHEEL, square(WHEEL_WALK) * dt);
    filter_widen(filter, FILTER_POSITION, square(POSITION_WALK_M) * dt);
    filter_widen(filter, FILTER_ATTITUDE, attitude * dt);
    filter_widen(filter, FILTER_VELOCITY, velocity * dt);
    filter_widen(filter, FILTER_UP,
                 square(UP_WALK_RAD_PER_ROOT_M) * vec3_norm(filter->motion.velocity_mps) * dt);
}

void filter_predict(struct filter *filter, const struct imu_log *imu, int64_t to_ns)
{
    struct motion *motion = &filter->motion;
    while (motion->t_ns < to_ns) {
        const int64_t until_ns =
            to_ns - motion->t_ns < LONGEST_STEP_NS ? to_ns : motion->t_ns + LONGEST_STEP_NS;
        const double dt = seconds(until_ns - motion->t_ns);
        const struct imu_entry mean = imu ? imu_log_mean(imu, motion->t_ns, until_ns) : (struct imu_entry){0};
        spread_covariance(filter, imu ? &mean : NULL, dt);
        add_process_noise(filter, imu, mean.clipped, dt);
        motion_advance(motion, imu ? &mean : NULL, until_ns);
    }
}

static void keep_along(double *values, struct vec3 way)
{
    vec3_store(values, vec3_scale(way, vec3_dot(way, vec3_at(values))));
}

/* Leaves only that part of an error which a measurement that is blind along a unit vector must not correct.
 */
static void keep_held(const struct filter *filter, struct vec3 blind, double *error)
{
    keep_along(error + FILTER_POSITION, blind);
    keep_along(error + FILTER_VELOCITY, blind);
    keep_along(error + FILTER_FORCE_BIAS,
               quat_rotate(quat_inverse(filter->motion.world_from_imu_frame.rotation), blind));
    const double tilt = (blind.x * error[FILTER_UP] + blind.y * error[FILTER_UP + 1]) /
                        fmax(square(blind.x) + square(blind.y), 1e-9);
    error[FILTER_UP] = tilt * blind.x, error[FILTER_UP + 1] = tilt * blind.y;
    for (int i = 0; i < 3; i++)
        error[FILTER_ATTITUDE + i] = error[FILTER_SPIN + i] = error[FILTER_GYRO_BIAS + i] = 0;
}

static bool is_blind(struct vec3 blind)
{
    return vec3_dot(blind, blind) > 0;
}

static void spare_held(const struct filter *filter, struct vec3 blind, double *error)
{
    double held[FILTER_SIZE];
    memcpy(held, error, sizeof held);
    keep_held(filter, blind, held);
    for (int i = 0; i < FILTER_SIZE; i++)
        error[i] -= held[i];
}

/* Takes from the covariance what a measurement taught, but for the part among the errors that were held. */
static void shrink(struct filter *filter, struct vec3 blind, double learnt[FILTER_SIZE][FILTER_SIZE])
{
    double(*p)[FILTER_SIZE] = filter->covariance;
    for (int i = 0; i < FILTER_SIZE; i++)
        for (int j = 0; j <= i; j++)
            p[i][j] = p[j][i] = (p[i][j] + p[j][i] - learnt[i][j] - learnt[j][i]) / 2;
    if (!is_blind(blind))
        return;
    double held[FILTER_SIZE][FILTER_SIZE];
    for (int i = 0; i < FILTER_SIZE; i++)
        keep_held(filter, blind, learnt[i]);
    matrix_transpose(FILTER_SIZE, FILTER_SIZE, (double *)learnt, (double *)held);
    for (int i = 0; i < FILTER_SIZE; i++) {
        keep_held(filter, blind, held[i]);
        for (int j = 0; j < FILTER_SIZE; j++)
            p[i][j] += held[i][j];
    }
}

/* Replaces b with (1 + H P)^-1 b, for the seen part of P. This form of the gain inverts neither the hessian,
 * which is singular in a tunnel, nor the covariance. */
static bool apply_gain(const struct filter *filter, const struct normal_equations *evidence, int columns,
                       double *b)
{
    double seen[FILTER_SEEN][FILTER_SEEN], a[FILTER_SEEN * FILTER_SEEN];
    for (int i = 0; i < FILTER_SEEN; i++)
        memcpy(seen[i], filter->covariance[i], sizeof seen[i]);
    matrix_multiply(FILTER_SEEN, FILTER_SEEN, FILTER_SEEN, (const double *)evidence->hessian, (double *)seen,
                    a);
    for (int i = 0; i < FILTER_SEEN; i++)
        a[i * FILTER_SEEN + i] += 1;
    return matrix_solve(FILTER_SEEN, columns, a, b);
}

bool filter_estimate(const struct filter *filter, const struct normal_equations *evidence, double *error)
{
    double pull[FILTER_SEEN], size = 0;
    for (int i = 0; i < FILTER_SEEN; i++)
        pull[i] = -evidence->gradient[i];
    if (!apply_gain(filter, evidence, 1, pull))
        return false;
    matrix_multiply(1, FILTER_SEEN, FILTER_SIZE, pull, (const double *)filter->covariance, error);
    if (is_blind(evidence->blind))
        spare_held(filter, evidence->blind, error);
    for (int i = 0; i < FILTER_SIZE; i++)
        size += fabs(error[i]);
    return size < 1e3;
}

void filter_update(struct filter *filter, const struct normal_equations *evidence, const double *error)
{
    double(*p)[FILTER_SIZE] = filter->covariance;
    double gained[FILTER_SEEN * FILTER_SIZE], columns[FILTER_SIZE * FILTER_SEEN],
        learnt[FILTER_SIZE][FILTER_SIZE];
    matrix_multiply(FILTER_SEEN, FILTER_SEEN, FILTER_SIZE, (const double *)evidence->hessian, (double *)p,
                    gained);
    if (!apply_gain(filter, evidence, FILTER_SIZE, gained))
        return;
    matrix_transpose(FILTER_SEEN, FILTER_SIZE, (double *)p, columns);
    matrix_multiply(FILTER_SIZE, FILTER_SEEN, FILTER_SIZE, columns, gained, (double *)learnt);
    shrink(filter, evidence->blind, learnt);
    motion_correct(&filter->motion, error);
}

void filter_observe_across(struct filter *filter, const double *jacobian, double innovation, double deviation,
                           struct vec3 blind)
{
    double shared[FILTER_SIZE], error[FILTER_SIZE], learnt[FILTER_SIZE][FILTER_SIZE];
    matrix_multiply(1, FILTER_SIZE, FILTER_SIZE, jacobian, (double *)filter->covariance, shared);
    double variance = square(deviation);
    for (int i = 0; i < FILTER_SIZE; i++)
        variance += jacobian[i] * shared[i];
    for (int i = 0; i < FILTER_SIZE; i++) {
        const double gain = shared[i] / variance;
        error[i] = gain * innovation;
        for (int j = 0; j < FILTER_SIZE; j++)
            learnt[i][j] = gain * shared[j];
    }
    if (is_blind(blind))
        spare_held(filter, blind, error);
    shrink(filter, blind, learnt);
    motion_correct(&filter->motion, error);
}

void filter_observe(struct filter *filter, const double *jacobian, double innovation, double deviation)
{
    filter_observe_across(filter, jacobian, innovation, deviation, (struct vec3){0, 0, 0});
}

void filter_observe_sparing_wheel(struct filter *filter, const double *jacobian, double innovation,
                                  double deviation)
{
    const struct motion was = filter->motion;
    double kept[2][2];
    for (int i = 0; i < 2; i++)
        memcpy(kept[i], &filter->covariance[FILTER_WHEEL + i][FILTER_WHEEL], sizeof kept[i]);
    filter_observe(filter, jacobian, innovation, deviation);
    for (int i = 0; i < 2; i++)
        memcpy(&filter->covariance[FILTER_WHEEL + i][FILTER_WHEEL], kept[i], sizeof kept[i]);
    filter->motion.wheel_scale = was.wheel_scale;
    filter->motion.wheel_shoulder = was.wheel_shoulder;
}

void filter_turn_world(struct filter *filter, struct quat new_from_old)
{
    struct motion *motion = &filter->motion;
    motion->world_from_imu_frame.rotation = quat_mul(new_from_old, motion->world_from_imu_frame.rotation);
    motion->velocity_mps = quat_rotate(new_from_old, motion->velocity_mps);
    motion->spin_radps = quat_rotate(new_from_old, motion->spin_radps);
    motion->up = quat_rotate(new_from_old, motion->up);
}
