/* sample.h: picks the pixels of a sweep that are worth matching or mapping.
 *
 * A pixel's chance grows with its range, since near surfaces are crowded with returns. It is greater at a
 * step in range along the ring, and so on narrow things such as posts, at any lean. They alone fix the
 * position on an open road. Unlike a voxel filter this prefers no side of a surface. */
#pragma once

#include "base/kernel.h"
#include "base/sweep.h"

/* From one sweep's phase to the next. */
enum { SAMPLE_PHASE_STEP = 147456 };

enum { SAMPLE_RANK_BITS = 12 };
_Static_assert(SWEEP_MAX_PIXELS <= INT32_MAX >> SAMPLE_RANK_BITS, "a pick fits");

/* Of each four columns, some stand in for the others, and different ones in each sweep. */
enum sample_reading {
    SAMPLE_EVERY_COLUMN,
    SAMPLE_SKIM_NEAR, /* one, where a few rings together meet only what is near: firings overlap there */
    SAMPLE_SKIM_ALL,  /* and two elsewhere, which misses half of the thinnest distant posts */
};

struct sample_manner {
    enum sample_reading reading;
    bool far_sighted; /* more of what is distant, which best holds the heading, and less of what is near */
};

/* A pick is a pixel, above a rank. The picks of low rank are what a smaller sample would have drawn, so one
 * pass over the sweep serves for several sizes. */
struct sample_picks {
    int wanted, count;
    struct sample_manner manner;
    int32_t *picks; /* in the order of the columns, but for those of one four; the owner's */
    int capacity;   /* the rest of the sweep is left out once nearly so many are drawn */
};

static inline int sample_pixel(int32_t pick)
{
    return pick >> SAMPLE_RANK_BITS;
}

/* Draws about sample->wanted pixels with an echo. Another phase gives other pixels. */
KERNEL_DECLARE(void, sample_draw, (const struct sweep *sweep, uint32_t phase, struct sample_picks *sample));

/* Writes about `wanted` of the sample's pixels, in its order, and returns how many: `most` at most. */
KERNEL_DECLARE(int, sample_thin, (const struct sample_picks *sample, int wanted, int most, int *pixels));
