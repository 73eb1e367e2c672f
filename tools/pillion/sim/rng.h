/* rng.h: seeded random numbers. Each use has a stream of its own, so that a change to one leaves the others
 * as they were. C does not fix the order in which arguments or initialisers are evaluated: to repeat on
 * every compiler, an expression draws at most once. */
#pragma once

#include <stdbool.h>

#include "tools/pillion/sim/space.h"

struct sim_rng {
    uint64_t state;
};

enum sim_stream {
    SIM_FOR_TERRAIN,
    SIM_FOR_SCENERY,
    SIM_FOR_BIKE,
    SIM_FOR_TRAFFIC,
    SIM_FOR_LIDAR,
    SIM_FOR_IMU,
    SIM_FOR_BUS
};

/* SplitMix64. */
static inline uint64_t sim_bits(struct sim_rng *rng)
{
    uint64_t z = rng->state += UINT64_C(0x9e3779b97f4a7c15);
    z = (z ^ z >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    z = (z ^ z >> 27) * UINT64_C(0x94d049bb133111eb);
    return z ^ z >> 31;
}

/* An independent stream for each key. */
static inline struct sim_rng sim_fork(struct sim_rng rng, uint64_t key)
{
    struct sim_rng mixed = {sim_bits(&rng) ^ key};
    return (struct sim_rng){sim_bits(&mixed)};
}

static inline double sim_uniform(struct sim_rng *rng, double low, double high)
{
    return low + (high - low) * (double)(sim_bits(rng) >> 11) * 0x1p-53;
}

static inline bool sim_chance(struct sim_rng *rng, double share)
{
    return sim_uniform(rng, 0, 1) < share;
}

/* 1 or -1. */
static inline int sim_sign(struct sim_rng *rng)
{
    return sim_chance(rng, 0.5) ? 1 : -1;
}

/* From 0 to count - 1. */
static inline int sim_pick(struct sim_rng *rng, int count)
{
    return (int)(sim_bits(rng) % (uint64_t)count);
}

static inline double sim_exponential(struct sim_rng *rng, double mean)
{
    return -mean * log(1 - sim_uniform(rng, 0, 1));
}

static inline double sim_normal(struct sim_rng *rng, double sigma)
{
    const double radius = sqrt(sim_exponential(rng, 2));
    return sigma * radius * cos(sim_uniform(rng, 0, 2 * M_PI));
}

static inline struct xyz sim_normal_xyz(struct sim_rng *rng, double sigma)
{
    const double x = sim_normal(rng, sigma), y = sim_normal(rng, sigma);
    return (struct xyz){x, y, sim_normal(rng, sigma)};
}
