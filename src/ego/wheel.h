/* wheel.h: the bike's own wheel speed, as a measurement of the filter.
 *
 * A wheel reads the true speed times (1 + a + b (1 - cos lean)). a is a few per cent, from wear, pressure and
 * the maker's margin, and b comes of rolling on the tyre's shoulder. The filter estimates both. */
#pragma once

#include "ego/filter.h"

/* All zeros is a wheel that was never heard. */
struct wheel {
    /* The readings since the last sweep. */
    int count;
    int64_t first_ns, last_ns;
    double sum_mps, sum_s; /* the times from first_ns */

    bool heard;
    bool unproven;      /* a start went by its word alone, and nothing has borne that out */
    int64_t started_ns; /* when */
    bool refused;       /* it failed the gate, and has not passed it since */
    int64_t refused_ns; /* since when */
    int64_t read_ns;    /* when a sweep last found readings */
};

/* The bike's own motion over one sweep, as the filter has it. */
struct rolling {
    struct vec3 ahead; /* the way of travel, in the world */
    double speed_mps;  /* of the tyres along it, at the filter's time */
    double acceleration_mps2, lean_rad;
    bool anchored; /* the LiDAR has just measured that speed */
};

/* A reading that no bike gives is dropped. */
void wheel_add(struct wheel *wheel, int64_t t_ns, double speed_mps);

/* Sets a and b to what is known of any wheel. */
void wheel_reset_scale(struct filter *filter);

/* The speed that the latest readings give, for a start at the filter's time. NAN when there are none, or when
 * the wheel may still be spinning or locked. */
double wheel_speed_mps(const struct wheel *wheel, const struct filter *filter, double lean_rad);

/* For a start by that speed, along a unit vector. The filter's speed is then as doubtful as the scale, and
 * errs with it. */
void wheel_set_speed(struct wheel *wheel, struct filter *filter, struct vec3 ahead, double lean_rad);

/* Uses up the readings, and corrects the filter by them if they pass the gate. Returns the test ratio, or
 * NAN when there were none. */
double wheel_observe(struct wheel *wheel, struct filter *filter, const struct rolling *rolling);

/* Whether it has jumped so soon after such a start that the first readings may have been the skid. */
bool wheel_recants(const struct wheel *wheel);

/* For when the speed has proved wrong: no start goes by the wheel for a while. */
void wheel_refuse(struct wheel *wheel, int64_t t_ns);

/* Whether it is being refused now, and has not merely fallen silent since. */
bool wheel_disagrees(const struct wheel *wheel, int64_t t_ns);
