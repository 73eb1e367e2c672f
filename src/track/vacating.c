#include "track/vacating.h"

#include "detect/entering.h"

static const int AGES[] = {1, 2, 4, 7};
#define CLEARED_M 0.5 /* behind the body: the depth to which a ray counts as having met a place, and more */

struct footprint footprint_of(const struct grid *grid, const int16_t *next_cell, int first_cell,
                              struct vec2 forward)
{
    const struct cell *rearmost = &grid->cells[first_cell], *fullest = rearmost, *nearest = rearmost;
    for (int i = next_cell[first_cell]; i != GRID_END; i = next_cell[i]) {
        const struct cell *cell = &grid->cells[i];
        if ((cell->x - rearmost->x) * forward.x + (cell->y - rearmost->y) * forward.y < 0)
            rearmost = cell;
        if (cell->points > fullest->points)
            fullest = cell;
        if (cell->x * cell->x + cell->y * cell->y < nearest->x * nearest->x + nearest->y * nearest->y)
            nearest = cell;
    }
    struct footprint footprint = {1, {probe_of(grid, rearmost)}};
    if (fullest != rearmost)
        footprint.probes[footprint.count++] = probe_of(grid, fullest);
    if (nearest != rearmost && nearest != fullest)
        footprint.probes[footprint.count++] = probe_of(grid, nearest);
    return footprint;
}

void footprint_rebase(struct footprint *footprint, struct vec3 shift)
{
    for (int i = 0; i < footprint->count; i++) {
        footprint->probes[i].x -= (float)shift.x;
        footprint->probes[i].y -= (float)shift.y;
        footprint->probes[i].z -= (float)shift.z;
    }
}

struct vacancy vacating_test(const struct track *track, const struct virtual_scan *scans)
{
    struct probe probes[COUNT_OF(AGES) * TRAIL_PROBES];
    uint8_t views[COUNT_OF(probes)];
    int count = 0;
    for (int i = 0; i < COUNT_OF(AGES); i++)
        for (int j = 0; j < track->trail[AGES[i]].count; j++)
            probes[count++] = track->trail[AGES[i]].probes[j];
    virtual_scan_look(scans, 0, probes, count, views);

    const struct vec2 course = vec2_unit(track_velocity(track));
    const double rear_m =
        vec2_dot(course, track->forward) < 0 ? track_body(track).high[ALONG] : -track_body(track).low[ALONG];
    /* Most of a truck may be out of sight, and still be passing. */
    const bool may_be_truck =
        track->shape.seen_m[ALONG] > WIDEST_BODY_M && track->shape.over_m > TALLEST_CAR_M;
    const double unseen_m = may_be_truck ? LONGEST_CAR_M / (1 + track->shape.whole[ALONG] / 2) : 0;
    const struct vec2 point = track_point(track, track->last.time_s);
    int evidence = 0, cleared = 0, occupied = 0;
    for (int i = 0; i < count; i++) {
        const double behind_m = vec2_dot(vec2_sub(point, (struct vec2){probes[i].x, probes[i].y}), course);
        const bool should_be_clear = behind_m > rear_m + unseen_m + CLEARED_M;
        /* This very place gave an echo a moment ago, so its silence means more. */
        evidence += evidence_of(views[i]) * (views[i] == VIEW_SILENT ? 2 : 1);
        cleared += should_be_clear;
        occupied += should_be_clear && views[i] == VIEW_OCCUPIED;
    }
    return (struct vacancy){(float)evidence / EVIDENCE_FULL, (float)occupied / (float)max_int(cleared, 2)};
}
