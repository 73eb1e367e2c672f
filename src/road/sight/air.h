/* air.h: how far the LiDAR gets in any direction, which fog, rain, a film all round or its own age may cut.
 *
 * A range counts once something has answered from there. It falls only while beams go out and are lost, so
 * that walls and traffic, which stop them early, take nothing from it. */
#pragma once

#include "road/sight/window.h"

struct air {
    float range_m; /* at which a car still answers, by the farthest echoes */
    float solid;   /* share of the firings at nearby things that are answered */
    bool known;
};

/* Returns the range at which a car would be found, up to dry_range_m. All zero is a fresh start. */
float air_update(struct air *air, const struct tally *tally, const struct landing *landing,
                 const struct window *window, const struct scan *scan, float dry_range_m, float dt_s,
                 bool vector);

/* What one degree's column shows. */
struct air_column {
    float ground_m, standing_m; /* the farthest of each */
    int fired, heard;           /* in the bins' other columns, beside an echo from something near */
};

KERNEL_DECLARE(struct air_column, air_look, (const struct tally *tally, const struct scan *scan, int degree));
