#include "road/markers.h"

#include "base/units.h"

/* A marker is kept unseen for this long, times the square of its sightings. */
enum { PATIENCE_MS = 650, LONGEST_UNSEEN_MS = 30000, MOST_SIGHTINGS = 16 };
enum { BEHIND_M = 45, ASIDE_M = 15 }; /* the second widens with distance, since the road may turn */

static bool is_of_use(vec2s at)
{
    return at.x > -BEHIND_M && fabsf(at.y) < ASIDE_M + fabsf(at.x);
}

void markers_carry(struct markers *markers, struct frame2 now_from_then, double dt_s)
{
    const int dt_ms = (int)clamp(1000 * dt_s, 1, LONGEST_UNSEEN_MS);
    int kept = 0;
    for (int i = 0; i < markers->count; i++) {
        struct marker marker = markers->marker[i];
        const int unseen_ms = marker.unseen_ms + dt_ms;
        marker.at = frame2_apply(now_from_then, marker.at);
        marker.unseen_ms = (int16_t)min_int(unseen_ms, LONGEST_UNSEEN_MS);
        if (is_of_use(marker.at) &&
            unseen_ms < min_int(PATIENCE_MS * marker.sightings * marker.sightings, LONGEST_UNSEEN_MS))
            markers->marker[kept++] = marker;
    }
    markers->count = kept;
}

void markers_note(struct markers *markers, vec2s at, float top_m)
{
    if (!is_of_use(at))
        return;
    for (struct marker *marker = markers->marker; marker < markers->marker + markers->count; marker++) {
        if (fabsf(marker->at.x - at.x) > MARKER_GIRTH_M || fabsf(marker->at.y - at.y) > MARKER_GIRTH_M)
            continue;
        marker->sightings = (int16_t)min_int(marker->sightings + (marker->unseen_ms > 0), MOST_SIGHTINGS);
        marker->unseen_ms = 0;
        marker->at = glms_vec2_lerp(marker->at, at, 1 / (float)min_int(marker->sightings, 4));
        marker->top_m = max_float(marker->top_m, top_m);
        return;
    }
    if (markers->count < MAX_MARKERS)
        markers->marker[markers->count++] = (struct marker){at, top_m, 1, 0};
}
