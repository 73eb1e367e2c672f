#include "track/yaw.h"

#include "base/plane.h"

#define TURN_FADING_S 2.0
#define WANDER_RAD 0.02 /* of a heading in a second, beside what the rate of turn explains */
#define GATE_SD 2.5
#define FREEDOM 6.0 /* of Student's t: now and then a reading is of the wrong face */

void yaw_predict(struct yaw *yaw, double most_radps, double drift_radps, double dt_s)
{
    const double kept = TURN_FADING_S / (TURN_FADING_S + dt_s), drift = square(drift_radps) * dt_s;
    struct gaussian *turn = &yaw->turn_radps;
    turn->mean = clamp(turn->mean * kept, -most_radps, most_radps);
    const double variance = fmin(turn->variance + drift, square(most_radps));
    yaw->covariance *= variance / (turn->variance + drift);
    turn->variance = variance;
    yaw->heading_rad.variance += (square(WANDER_RAD) + 2 * yaw->covariance + variance * dt_s) * dt_s;
    yaw->covariance += variance * dt_s;
    yaw->heading_rad.mean += turn->mean * dt_s;
}

/* A reading far outside the gate means that the heading held was wrong, or the reading is. Either way the
 * heading is less sure than was thought. */
void yaw_fuse(struct yaw *yaw, double innovation_rad, double variance)
{
    struct gaussian *heading = &yaw->heading_rad;
    const double excess = square(innovation_rad / GATE_SD) - heading->variance - variance;
    if (excess > 0) {
        heading->variance += excess / 2;
        variance += excess;
    }
    const double total = heading->variance + variance, turn_gain = yaw->covariance / total;
    yaw->turn_radps.mean += turn_gain * innovation_rad;
    yaw->turn_radps.variance = fmax(yaw->turn_radps.variance - turn_gain * yaw->covariance, 0);
    yaw->covariance *= variance / total;
    gaussian_fuse(heading, innovation_rad, variance);
}

double yaw_likelihood(const struct yaw *yaw, double innovation_rad, double variance)
{
    const double total = yaw->heading_rad.variance + variance;
    return pow(1 + square(innovation_rad) / (FREEDOM * total), -(FREEDOM + 1) / 2) / sqrt(total);
}
