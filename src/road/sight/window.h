/* window.h: how clear the way out is for each bin, by the echoes that it gives of those that it owes. */
#pragma once

#include "road/sight/road_echo.h"

/* A bin that gives less of what it owes counts as blind. */
#define WINDOW_BLIND 0.1F

/* A silence of up to two sweeps may be chance. */
#define WINDOW_FRESH_S 0.25F

/* Each array is by degree. */
struct window_ring {
    LINED float clarity[SIGHT_DEGREES]; /* 0 to 1, by the bin's own echoes */
    float unheard_s[SIGHT_DEGREES];     /* since it gave an echo, or was stopped by the bike */
    float unproven_s[SIGHT_DEGREES];    /* since most of its firings were answered */
    float strikes[SIGHT_DEGREES];       /* things that it should have seen since, and did not; they fade */
    /* The verdict. Dirt that darkens the highest beam that can be tested is taken to cover those above too.
     * It is 0 behind the rider, for a dead laser, and where the LiDAR does not fire. */
    float clear[SIGHT_DEGREES];
    float laser_silent_s; /* since the ring gave echoes anywhere */
};

/* Starts as zeros. */
struct window {
    int rings;
    bool darkening; /* several rings of some degree have begun to fail, and are not yet blind */
    struct window_ring ring[SWEEP_MAX_RINGS];
    float unfired_s[SIGHT_DEGREES];
};

/* The sweeps that the tallied one stands for, itself among them. */
struct window_span {
    int sweeps;
    float time_s;
};

/* `ahead` is the degree of the bike's heading. */
void window_update(struct window *window, const struct tally *tally, const struct landing *landing,
                   const struct road_echo *road, int ahead, struct window_span span, bool vector);

/* What one ring is judged by. The arrays are by degree. */
struct window_test {
    const uint8_t *fired;
    const struct bin_count *count;
    const float *landing_m, *shadow_m, *sure_m, *unfired_s;
    float share;
    struct window_span span;
};

/* By degree, of the rings that have been judged. */
struct window_beneath {
    LINED float clear[SIGHT_DEGREES]; /* the verdict that they hand on */
    int32_t darkening[SIGHT_DEGREES]; /* how many */
};

/* `below` takes in this ring too. */
KERNEL_DECLARE(void, judge_ring,
               (struct window_ring * ring, const struct window_test *test, struct window_beneath *below));
