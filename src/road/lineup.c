#include "road/lineup.h"

#include "base/units.h"

enum { CROWD_M = 3, SHORTEST_STEP_M = 4, LONGEST_STEP_M = 48 }; /* between neighbours in a row */
enum { BEHIND_M = 30, WELL_SEEN = 6 };

/* Set for the least error of the path on simulated rides. */
static const float IN_ROW = 0.75F; /* the share of markers that follow another */
static const float ROW_SD_M = 0.1F, ROW_SD_PER_M = 0.005F;
static const float LOW_M = 1.4F; /* parts posts from poles and trunks */

/* Of a crowd, such as the posts of a fence, one in every few metres will do. */
static bool stands_apart(const struct lineup *lineup, vec2s at)
{
    for (int i = 0; i < lineup->count; i++)
        if (glms_vec2_distance2(lineup->marker[i].at, at) < CROWD_M * CROWD_M)
            return false;
    return true;
}

static void insert(struct lineup *lineup, const struct route *lane, vec2s at, float top_m)
{
    if (lineup->count == LINEUP_MARKERS || at.x < -BEHIND_M || !stands_apart(lineup, at))
        return;
    const struct route_place place = route_locate(lane, at, lane->origin_leg);
    /* Far ahead, the road may have left the lane. */
    if (fabsf(place.left_m) > VERGE_M + max_float(place.along_m - VERGE_M, 0) / 3)
        return;
    int i = lineup->count++;
    for (; i > 0 && lineup->marker[i - 1].along_m > place.along_m; i--)
        lineup->marker[i] = lineup->marker[i - 1];
    lineup->marker[i] = (struct lined_marker){at, place.along_m, place.left_m, top_m < LOW_M};
}

/* Offsets in a row differ as Student's t with three degrees of freedom, whose peak is about 3/8. */
static int pair_up(struct lineup *lineup, int j, int first)
{
    const struct lined_marker *own = &lineup->marker[j];
    int end = first;
    for (int i = j - 1; i >= 0 && end < LINEUP_PAIRS && own->along_m > 0; i--) {
        const float step_m = own->along_m - lineup->marker[i].along_m;
        if (lineup->marker[i].low == own->low && step_m > SHORTEST_STEP_M && step_m < LONGEST_STEP_M)
            lineup->pair[end++] = (struct lined_pair){i, 1 / (ROW_SD_M + ROW_SD_PER_M * step_m), 0};
    }
    for (struct lined_pair *pair = lineup->pair + first; pair < lineup->pair + end; pair++)
        pair->peak = IN_ROW / (float)(end - first) * 2 * VERGE_M * pair->per_m * 3 / 8;
    return end;
}

/* A drop, a leaf or a stretch of grazed wall does not answer twice from one place. */
void lineup_make(struct lineup *lineup, const struct markers *markers, const struct route *lane,
                 struct frame2 lane_from_markers)
{
    lineup->count = lineup->first_pair[0] = 0;
    for (int well = 1; well >= 0; well--)
        for (const struct marker *m = markers->marker; m < markers->marker + markers->count; m++)
            if (m->sightings > 1 && (m->sightings >= WELL_SEEN) == well)
                insert(lineup, lane, frame2_apply(lane_from_markers, m->at), m->top_m);
    for (int j = 0; j < lineup->count; j++)
        lineup->first_pair[j + 1] = pair_up(lineup, j, lineup->first_pair[j]);
}

void lineup_fan(const struct lineup *lineup, const struct route *lane, float from_m, struct fan *fan)
{
    const vec2s start = route_point(lane, from_m, 0);
    const float heading_rad = route_heading_rad(lane, from_m);
    const vec2s forward = {{cosf(heading_rad), sinf(heading_rad)}};
    fan->from_m = from_m;
    for (int i = 0; i < lineup->count; i++) {
        const struct lined_marker *marker = &lineup->marker[i];
        const vec2s off = glms_vec2_sub(marker->at, start);
        const bool before = marker->along_m < from_m;
        fan->left_m[i] = before ? marker->left_m : glms_vec2_cross(forward, off);
        fan->reach_m2[i] = (before ? marker->left_m * marker->left_m : glms_vec2_norm2(off)) / 2;
        for (int k = lineup->first_pair[i]; k < lineup->first_pair[i + 1]; k++) {
            const struct lined_pair *pair = &lineup->pair[k];
            fan->apart[k] = (fan->left_m[i] - fan->left_m[pair->before]) * pair->per_m;
            fan->lever_m[k] = (fan->reach_m2[i] - fan->reach_m2[pair->before]) * pair->per_m;
            fan->peak[k] = pair->peak;
        }
    }
}

struct support lineup_support(const struct lineup *lineup, const struct fan *fan, float curvature_per_m)
{
    float likelihood[LINEUP_PAIRS];
    for (int k = 0, pairs = lineup->first_pair[lineup->count]; k < pairs; k++) {
        const float off = fan->apart[k] - curvature_per_m * fan->lever_m[k], tail = 3 + off * off;
        likelihood[k] = 9 * fan->peak[k] / (tail * tail);
    }
    struct support best = {1, 0};
    double ratio = 1;
    for (int j = 0; j < lineup->count; j++) {
        if (lineup->first_pair[j] == lineup->first_pair[j + 1] ||
            fabsf(fan->left_m[j] - curvature_per_m * fan->reach_m2[j]) > VERGE_M)
            continue;
        float own = 1 - IN_ROW;
        for (int k = lineup->first_pair[j]; k < lineup->first_pair[j + 1]; k++)
            own += likelihood[k];
        ratio *= own;
        if (ratio > best.ratio)
            best = (struct support){ratio, lineup->marker[j].along_m};
    }
    return best;
}
