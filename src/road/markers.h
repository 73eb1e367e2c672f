/* markers.h: the thin upright things beside the road, such as posts, poles and trunks. Far off, a ray meets
 * one only now and then, so they are remembered from sweep to sweep. Everything is in the bike frame. */
#pragma once

#include "road/corridor_route.h"

enum { MAX_MARKERS = 128 };

#define MARKER_GIRTH_M 0.4F /* of a trunk; it also covers the error of the bike's heading at 70 m */

struct marker {
    vec2s at;
    float top_m; /* of its highest return so far, above the ground */
    int16_t sightings, unseen_ms;
};

/* Starts zeroed. Newcomers past the capacity are dropped. */
struct markers {
    int count;
    struct marker marker[MAX_MARKERS];
};

/* Takes them into the bike frame of dt_s later, and forgets those that are long past or were not met again.
 */
void markers_carry(struct markers *markers, struct frame2 now_from_then, double dt_s);

void markers_note(struct markers *markers, vec2s at, float top_m);
