/* static_map.h: Yoon's static obstacle map. Each square of the grid keeps the odds that something static
 * stands in it, as a logarithm in tenths, so that Bayes' rule is a sum. The grid is fixed to the world, so
 * predicting it moves nothing. */
#pragma once

#include "detect/grid.h"

/* The measurement of a square: seen empty, or what the tracker made of the cell in it. */
enum verdict { VERDICT_UNCLASSIFIED, VERDICT_STATIC, VERDICT_MOVING, VERDICT_FREE };

/* A thing is static from odds of 20 to 1, and the odds stop at 400 to 1 so that they can be overturned. */
enum { STATIC_LOG_ODDS = 30, STATIC_MOST_LOG_ODDS = 60 };

/* Belief fades while nothing is found in a square, and is gone after six seconds. */
static inline void static_map_predict(struct square *square, int idle_ticks)
{
    square->log_odds = (int16_t)max_int(square->log_odds - idle_ticks, 0);
}

static inline void static_map_update(struct square *square, enum verdict verdict)
{
    /* How much likelier each is of a static obstacle than otherwise: 1.8, 5, 1/400 and 1/20 times. */
    static const int log_likelihood_ratio[] = {
        [VERDICT_UNCLASSIFIED] = 6, [VERDICT_STATIC] = 16, [VERDICT_MOVING] = -60, [VERDICT_FREE] = -30};
    square->log_odds =
        (int16_t)clamp_int(square->log_odds + log_likelihood_ratio[verdict], 0, STATIC_MOST_LOG_ODDS);
}

static inline bool static_map_holds(const struct square *square)
{
    return square->log_odds >= STATIC_LOG_ODDS;
}
