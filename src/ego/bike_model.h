/* bike_model.h: what holds for any bike, for when the sensors leave its motion open. */
#pragma once

#include "ego/filter.h"

/* How much the bike pitches and rolls. No road is smooth enough to be ridden without some. */
struct rocking {
    double radps;  /* rises at once, and fades */
    double calm_s; /* for which it has been too little for a bike that rolls */
};

/* rate_radps is the mean turning over elapsed_s, in the world. */
void rocking_step(struct rocking *rocking, struct vec3 rate_radps, double elapsed_s);
bool rocking_shows_rest(const struct rocking *rocking);

/* A bike that does not rock is at rest. Returns false, and leaves the filter, if that knows better. */
bool bike_observe_rest(struct filter *filter, struct vec3 ahead, double acceleration_mps2);

/* Tyres do not slide sideways. ahead is the way that the bike points, and tyres_mps their velocity. */
void bike_observe_grip(struct filter *filter, struct vec3 ahead, struct vec3 tyres_mps);

/* A bike turns as it leans. Without an IMU nothing else holds the heading on an empty plain. */
void bike_observe_balance(struct filter *filter);

/* An IMU that is a little askew takes a share of the force in a bend for a change of speed. */
void bike_allow_askew_imu(struct filter *filter, struct vec3 ahead, double yaw_rate_radps, double elapsed_s);

/* Without an IMU, the latest acceleration may go on. And a rider may be braking or accelerating all the while
 * that nothing measures the speed, so its error grows with that time and not with its root. Adds the share
 * from unseen_s on, for elapsed_s more. */
void bike_allow_acceleration(struct filter *filter, struct vec3 ahead, double latest_mps2, double unseen_s,
                             double elapsed_s);
