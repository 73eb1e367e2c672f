/* occupancy.h: paper 1's occupancy time. What moves occupies a square briefly; what is static stays. */
#pragma once

#include "detect/grid.h"

/* Whether a square has been occupied for 0.8 s. One sweep in three may have missed it, as the rings shift. */
static inline bool occupied_long(const struct square *square)
{
    enum { LONG_TICKS = 8, LEAST_TICKS = 6 };
    unsigned later = square->history; /* a baseline x86-64 would call a library to count the bits */
    for (int i = 1; i < LEAST_TICKS; i++)
        later &= later - 1;
    return (square->history >> LONG_TICKS != 0) & (later != 0);
}

/* Whether it was occupied at least twice between 0.4 and 1.5 s ago: too long ago for a mover to be there
 * still. */
static inline bool occupied_before(const struct square *square)
{
    const unsigned old = square->history >> 4U;
    return (old & (old - 1)) != 0;
}

static inline void occupancy_update(struct square *square, bool by_mover)
{
    square->history = by_mover ? 0 : square->history | 1U;
}
