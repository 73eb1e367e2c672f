#include "tools/pillion/map/loop_closing.h"

#include <stdlib.h>
#include <string.h>

#include "relocalise/place_fit.h"
#include "tools/pillion/common/progress.h"
#include "tools/pillion/map/outline.h"
#include "tools/pillion/map/settling.h"
#include "tools/pillion/map/voxeliser.h"

enum { SIDE_TILES = 2 * (CLOUD_REACH_M + 1) / TILE_M, MAX_FITS = 8 };

/* Nearer along the ride than this, the odometry's own local map has tied two places together. */
static const double LEAST_LOOP_M = 150;
static const double REVISIT_M = 25; /* from the earlier piece's middle */
/* Ten times the drift to be expected: a match that needs more is a look-alike. */
static const double DRIFT_M = 1, DRIFT_SHARE = 0.01, MOST_DRIFT_M = 60, DRIFT_RAD = 0.2;

struct closer {
    struct survey *survey;
    struct piece *pieces;
    int count;
    bool vector;
    struct pose correction; /* of the odometry's frame, as of the latest match */
    struct voxeliser *voxeliser;
    struct map_tile tiles[SIDE_TILES * SIDE_TILES];
    struct tile_outline outlines[SIDE_TILES * SIDE_TILES];
    struct place_query query;
    struct place_search search;
    struct ndt_points points;
};

static struct vec3 middle_of(const struct piece *piece)
{
    return vec3_scale(vec3_sub(piece->end, piece->origin), 0.5);
}

static double drift_between(const struct piece *earlier, const struct piece *later)
{
    return fmin(DRIFT_M + DRIFT_SHARE * (later->to_m - earlier->from_m), MOST_DRIFT_M);
}

/* The earlier piece nearest to where a piece ends, if it could be the same place; else -1. */
static int revisited_by(const struct closer *c, const struct piece *later)
{
    const struct vec3 at = pose_apply(c->correction, later->end);
    int nearest = -1;
    double least = INFINITY;
    for (int i = 0; later->to_m - c->pieces[i].to_m > LEAST_LOOP_M; i++) {
        const struct piece *piece = &c->pieces[i];
        const struct vec3 gap = vec3_sub(vec3_add(piece->map_from_piece.position, middle_of(piece)), at);
        const double squared = vec3_dot(gap, gap);
        if (squared < least && squared < square(REVISIT_M + drift_between(piece, later)))
            least = squared, nearest = i;
    }
    return nearest;
}

/* Makes a small map, in the frame of a piece, out of it and its neighbours. */
static bool map_around(struct closer *c, int middle, struct pillion_error *error)
{
    const int half = SIDE_TILES / 2;
    for (int i = 0; i < COUNT_OF(c->tiles); i++)
        c->tiles[i] = (struct map_tile){.x = (int16_t)(i % SIDE_TILES - half),
                                        .y = (int16_t)(i / SIDE_TILES - half),
                                        .ways = {ALL_WAYS, ALL_WAYS, ALL_WAYS, ALL_WAYS}};
    memset(c->outlines, 0, sizeof c->outlines);
    voxeliser_clear(c->voxeliser);
    for (int i = max_int(middle - 1, 0); i <= middle + 1; i++) {
        const struct piece *piece = &c->pieces[i];
        if (i != middle && c->pieces[max_int(i, middle)].weakness == WEAK_POSE_LOST)
            continue;
        const struct packed_cell *packed = survey_cells(c->survey, piece, error);
        if (!packed)
            return false;
        const struct vec3 shift = vec3_sub(piece->origin, c->pieces[middle].origin);
        for (int n = 0; n < piece->cell_count; n++) {
            struct cell cell = cell_unpack(packed[n]);
            cell = cell_moved_to(cell, vec3_add(cell_position(&cell), shift));
            if (square(cell.x) + square(cell.y) > square(PIECE_M + REVISIT_M + QUERY_RANGE_M))
                continue;
            voxeliser_add(c->voxeliser, &cell);
            outline_add(&c->outlines[(tile_of(cell.y) + half) * SIDE_TILES + tile_of(cell.x) + half], &cell);
        }
    }
    for (int i = 0; i < COUNT_OF(c->tiles); i++)
        outline_write(&c->outlines[i], &c->tiles[i]);
    return true;
}

/* Finds the query on the small map, as the locator would. */
static bool locate(struct closer *c, const struct search_area *area, struct pose *map_from_query)
{
    const struct map_index index = {.count = COUNT_OF(c->tiles), .tiles = c->tiles};
    place_search_begin(&c->search, &index, &c->query, area, c->vector);
    place_search_run(&c->search, INT32_MAX);
    const int contenders = place_contenders(&c->search);
    if (contenders == 0 || contenders > MAX_FITS)
        return false;
    const struct voxel_table *voxels = voxeliser_fit(c->voxeliser);
    struct place_fit fits[MAX_FITS];
    for (int i = 0; i < contenders; i++)
        fits[i] =
            place_fit_find(&c->query, voxels, c->search.places[i], -PIECE_M, PIECE_M, &c->points, c->vector);
    const struct place_fit *best = place_fit_winner(fits, contenders);
    if (best)
        *map_from_query = best->map_from_query;
    return best;
}

static bool pose_lost_between(const struct closer *c, int earlier, int later)
{
    for (int i = earlier + 1; i <= later; i++)
        if (c->pieces[i].weakness == WEAK_POSE_LOST)
            return true;
    return false;
}

static bool try_loop(struct closer *c, int earlier, int later, struct pillion_error *error)
{
    const struct piece *old = &c->pieces[earlier], *new = &c->pieces[later];
    if (!map_around(c, earlier, error) ||
        !spill_get(c->survey->spill, new->query_offset, &c->query, sizeof c->query, error))
        return false;
    const struct pose expected =
        pose_compose(pose_inverse(old->map_from_piece), pose_compose(c->correction, pose_shift(new->end)));
    const struct vec3 middle = middle_of(old);
    const struct search_area area = {
        {middle.x, middle.y, quat_to_euler(expected.rotation).yaw, 0}, REVISIT_M, DRIFT_RAD};
    struct pose found;
    if (!locate(c, &area, &found) ||
        (vec3_norm(vec3_sub(found.position, expected.position)) > drift_between(old, new) &&
         !pose_lost_between(c, earlier, later)))
        return true;
    c->correction =
        pose_compose(old->map_from_piece, pose_compose(found, pose_inverse(pose_shift(new->end))));
    const struct graph_loop loop = {earlier, later,
                                    pose_compose(found, pose_shift(vec3_sub(new->origin, new->end))), 0};
    return list_append(&c->survey->loops, &loop, sizeof loop, error);
}

/* Leaves in map_from_piece a running estimate, which jumps at each match. */
static bool find_loops(struct closer *c, struct pillion_error *error)
{
    int last_try = -1;
    for (int i = 0; i < c->count; i++) {
        progress_show("closing loops", (double)i / c->count);
        struct piece *piece = &c->pieces[i];
        /* Every other piece is enough along a stretch, but the ride's end may be the only revisit. */
        const int earlier = last_try == i - 1 && i + 1 < c->count ? -1 : revisited_by(c, piece);
        if (earlier >= 0 && !try_loop(c, earlier, i, error))
            return false;
        last_try = earlier >= 0 ? i : last_try;
        piece->map_from_piece = pose_compose(c->correction, pose_shift(piece->origin));
    }
    return true;
}

static struct loop_summary summarise(const struct closer *c)
{
    const struct graph_loop *loops = c->survey->loops.items;
    struct loop_summary summary = {.matches = c->survey->loops.count};
    for (int i = 0; i < c->survey->loops.count; i++) {
        const struct piece *earlier = &c->pieces[loops[i].earlier], *later = &c->pieces[loops[i].later];
        const struct vec3 odometry = vec3_sub(later->origin, earlier->origin);
        summary.loops += i == 0 || later->to_m - c->pieces[loops[i - 1].later].to_m > LEAST_LOOP_M;
        summary.gap_before_m =
            fmax(summary.gap_before_m, vec3_norm(vec3_sub(odometry, loops[i].earlier_from_later.position)));
        summary.gap_after_m = fmax(summary.gap_after_m, loops[i].miss_m);
    }
    return summary;
}

static bool solve(struct closer *c, struct pillion_error *error)
{
    for (int i = 0; i < c->count; i++)
        c->pieces[i].map_from_piece = pose_shift(c->pieces[i].origin);
    return settle_pieces(c->survey, &c->survey->loops, error);
}

bool close_loops(struct survey *survey, bool vector, struct loop_summary *summary,
                 struct pillion_error *error)
{
    struct closer *c = calloc(1, sizeof *c);
    if (!c)
        return out_of_memory(error);
    c->survey = survey, c->pieces = survey->pieces.items, c->count = survey->pieces.count;
    c->vector = vector;
    c->correction = POSE_IDENTITY;
    c->voxeliser = voxeliser_create();
    const bool ok = c->voxeliser ? find_loops(c, error) && solve(c, error) : out_of_memory(error);
    progress_clear();
    *summary = summarise(c);
    survey->loops_closed = summary->loops;
    voxeliser_destroy(c->voxeliser);
    free(c);
    return ok;
}
