/* witness.h: tests the beams ahead that the road cannot, by what stands beside it.
 *
 * A pole or a wall that is seen now stood there a moment ago as well, nearer to the middle of the view. If
 * the bin that looked at it then has been silent throughout, something is in that bin's way. */
#pragma once

#include "road/sight/window.h"

enum { WITNESS_POSES = 32, WITNESS_PLACES = 4 };

/* All zero is a fresh start. */
struct witnesses {
    int count, newest;
    struct past_pose {
        int64_t t_ns;
        struct vec3 origin;       /* of that scan, in the world */
        isometry scan_from_lidar; /* as it looked ahead */
    } past[WITNESS_POSES];
    int places;
    struct vec3 place[WITNESS_PLACES]; /* of the latest that were missed: each thing accuses only once */
};

/* Adds to the window's strikes. `ahead` is the degree of the bike's heading. Without a pose that follows from
 * the last sweep's, it starts afresh. */
void witnesses_hear(struct witnesses *witnesses, struct window *window, const struct tally *tally,
                    const struct landing *landing, const struct scan *scan, int ahead, float air_m,
                    bool has_pose);
