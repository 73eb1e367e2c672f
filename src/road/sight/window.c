#include "road/sight/window.h"

#include <float.h>
#include <string.h>

enum { NEVER_S = 1000 };
enum { DARKENING_RINGS = 6 }; /* fewer may be a puddle or a dark patch of road */
enum { LEAST_ECHOES = 3 };    /* in a turn, from a laser that is alive */

/* Clear, and unproven. Rings that the sensor lacks are never touched, and so take no memory. */
static void admit_rings(struct window *window, int rings)
{
    for (; window->rings < rings; window->rings++) {
        struct window_ring *ring = &window->ring[window->rings];
        ring->laser_silent_s = NEVER_S;
        for (int degree = 0; degree < SIGHT_DEGREES; degree++) {
            ring->clarity[degree] = 1;
            ring->unproven_s[degree] = NEVER_S;
        }
    }
}

/* A laser that has nothing to meet is silent too, and cannot be told from a dead one. */
static bool is_alive(struct window_ring *ring, const struct bin_count *count, float dt_s)
{
    int heard = 0;
    for (int degree = 0; degree < SIGHT_DEGREES; degree++)
        heard += count[degree].heard;
    ring->laser_silent_s = heard >= LEAST_ECHOES ? 0 : ring->laser_silent_s + dt_s;
    return ring->laser_silent_s < WINDOW_FRESH_S;
}

void window_update(struct window *window, const struct tally *tally, const struct landing *landing,
                   const struct road_echo *road, int ahead, struct window_span span, bool vector)
{
    const float dt_s = span.time_s;
    admit_rings(window, tally->rings);
    float sure_m[SIGHT_DEGREES];
    struct window_beneath below = {0};
    for (int turn = -SIGHT_DEGREES / 4; turn < 3 * SIGHT_DEGREES / 4; turn++) {
        const int degree = wrap_degree(ahead + turn);
        sure_m[degree] =
            max_float(road->sure_m[turn < SIGHT_DEGREES / 4 ? ROAD_AHEAD : ROAD_BEHIND], FLT_EPSILON);
        below.clear[degree] = 1;
        window->unfired_s[degree] = tally->columns[degree] > 0 ? 0 : window->unfired_s[degree] + dt_s;
    }
    for (int i = 0; i < tally->rings; i++) {
        const int number = landing_ring(landing, tally->rings, i);
        struct window_ring *ring = &window->ring[number];
        const struct window_test test = {.fired = tally->fired[number],
                                         .count = tally->count[number],
                                         .landing_m = landing->range_m[number],
                                         .shadow_m = landing->shadow_m,
                                         .sure_m = sure_m,
                                         .unfired_s = window->unfired_s,
                                         .share = road->share,
                                         .span = span};
        if (is_alive(ring, tally->count[number], dt_s))
            KERNEL_PICK(vector, judge_ring)(ring, &test, &below);
        else
            memset(ring->clear, 0, sizeof ring->clear);
    }
    int most = 0;
    for (int degree = 0; degree < SIGHT_DEGREES; degree++)
        most = max_int(most, below.darkening[degree]);
    window->darkening = most >= DARKENING_RINGS;
}
