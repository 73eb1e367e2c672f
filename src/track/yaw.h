/* yaw.h: a Kalman filter on a body's heading and its rate of turn, both counter-clockwise. */
#pragma once

struct gaussian {
    double mean, variance;
};

struct yaw {
    struct gaussian heading_rad, turn_radps; /* the heading is not wrapped here */
    double covariance;
};

/* Bayes' rule, for a reading that differs from the mean by `innovation`. */
static inline void gaussian_fuse(struct gaussian *g, double innovation, double variance)
{
    const double gain = g->variance > 0 ? g->variance / (g->variance + variance) : 0;
    g->mean += gain * innovation;
    g->variance *= 1 - gain;
}

/* The body turns at up to most_radps, and its rate drifts by drift_radps in a second. */
void yaw_predict(struct yaw *yaw, double most_radps, double drift_radps, double dt_s);

/* Takes a reading that differs from the heading by innovation_rad. */
void yaw_fuse(struct yaw *yaw, double innovation_rad, double variance);

/* Of such a reading, but for a constant. */
double yaw_likelihood(const struct yaw *yaw, double innovation_rad, double variance);
