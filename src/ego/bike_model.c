#include "ego/bike_model.h"

#define CALM_RADPS 0.004 /* a ride on a good road gives 0.01 to 0.03 */
#define ROCKING_FADE_S 0.2
#define LEAST_CALM_S 0.35
#define REST_MPS 0.1
#define COASTING_REST_MPS 0.3 /* without an IMU the first push goes unfelt */
#define REST_MPS2 0.15
#define REST_DEVIATIONS 3.0

#define SIDEWAYS_MPS 0.3
#define SIDEWAYS_SHARE 0.03 /* of the speed: the tyres' slip, and a mounting that is 2 degrees out */
#define BALANCING_MPS 5.0
#define UNBALANCED_RADPS 0.1

#define ASKEW_RAD 0.02 /* by which an IMU may be turned from its settings */
#define BEND_S 3.0

#define UNSEEN_MPS2 3.0 /* a third of the hardest braking */

void rocking_step(struct rocking *rocking, struct vec3 rate_radps, double elapsed_s)
{
    rocking->radps =
        fmax(hypot(rate_radps.x, rate_radps.y), rocking->radps * exp(-elapsed_s / ROCKING_FADE_S));
    rocking->calm_s = rocking->radps < CALM_RADPS ? rocking->calm_s + elapsed_s : 0;
}

bool rocking_shows_rest(const struct rocking *rocking)
{
    return rocking->calm_s > LEAST_CALM_S;
}

bool bike_observe_rest(struct filter *filter, struct vec3 ahead, double acceleration_mps2)
{
    const double speed_mps = vec3_dot(ahead, filter->motion.velocity_mps);
    const double deviation_mps = filter->inertial ? REST_MPS : COASTING_REST_MPS;
    const double gate_mps =
        REST_DEVIATIONS * hypot(filter_deviation_along(filter, FILTER_VELOCITY, ahead), deviation_mps);
    if (fabs(speed_mps) > gate_mps ||
        (filter->inertial &&
         fabs(acceleration_mps2) > REST_MPS2 + GRAVITY_MPS2 * filter_deviation(filter, FILTER_UP)))
        return false;
    const double jacobian[FILTER_SIZE] = {[FILTER_VELOCITY] = ahead.x, ahead.y, ahead.z};
    filter_observe(filter, jacobian, -speed_mps, deviation_mps);
    return true;
}

/* It measures the angle alone. Were the speed in it too, a crooked mounting would slow the bike down. */
void bike_observe_grip(struct filter *filter, struct vec3 ahead, struct vec3 tyres_mps)
{
    const double speed_mps = vec3_dot(ahead, tyres_mps);
    const double sideways_mps = ahead.x * tyres_mps.y - ahead.y * tyres_mps.x;
    const struct vec3 way =
        speed_mps > BALANCING_MPS ? vec3_scale(tyres_mps, 1 / vec3_norm(tyres_mps)) : ahead;
    const double jacobian[FILTER_SIZE] = {
        [FILTER_ATTITUDE + 2] = -speed_mps, [FILTER_VELOCITY] = -way.y, way.x};
    filter_observe_across(filter, jacobian, -sideways_mps, SIDEWAYS_MPS + SIDEWAYS_SHARE * fabs(speed_mps),
                          way);
}

void bike_observe_balance(struct filter *filter)
{
    const struct motion *motion = &filter->motion;
    const double lean_rad = clamp(quat_to_euler(motion->world_from_imu_frame.rotation).roll, -1, 1);
    const double speed_mps = fmax(vec3_norm(motion->velocity_mps), BALANCING_MPS);
    const double turning[FILTER_SIZE] = {[FILTER_SPIN + 2] = 1};
    filter_observe(filter, turning, -GRAVITY_MPS2 * tan(lean_rad) / speed_mps - motion->spin_radps.z,
                   UNBALANCED_RADPS);
}

void bike_allow_askew_imu(struct filter *filter, struct vec3 ahead, double yaw_rate_radps, double elapsed_s)
{
    const double leak_mps2 = ASKEW_RAD * yaw_rate_radps * vec3_norm(filter->motion.velocity_mps);
    filter_widen_along(filter, FILTER_VELOCITY, ahead, square(leak_mps2) * BEND_S * elapsed_s);
}

void bike_allow_acceleration(struct filter *filter, struct vec3 ahead, double latest_mps2, double unseen_s,
                             double elapsed_s)
{
    filter_widen_along(filter, FILTER_VELOCITY, ahead,
                       square(latest_mps2 * elapsed_s) + 2 * square(UNSEEN_MPS2) * unseen_s * elapsed_s);
}
