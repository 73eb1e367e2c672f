#include "tools/pillion/map/ride_map.h"

#include <stdlib.h>

#include "tools/pillion/common/progress.h"
#include "tools/pillion/map/assembly.h"
#include "tools/pillion/map/sight.h"

/* MAX_SIGHTS bounds the work for a tile, however often the ride passed it. */
enum { MAX_SIGHTS = 48, NEAR_TILES = SIGHT_RANGE_M / TILE_M + 1 };

/* The search covers this much to each side of the survey's path: the other lanes, both ways. */
static const double RIDDEN_M = 8, WEAVE_RAD = 0.17;
/* A halt sees the same waiting car over and over, which says little. */
static const float HALTED_HIT_WEIGHT = 0.2F;

/* A car that waits while the bike draws up collects many hits. It is given away by this many views that see
 * through it before the first hit, or after the last. A close view counts twice. */
enum { TELLING_RUN = 6, CLOSE_M = 18 };

struct placed_view {
    int64_t order;     /* of its tile */
    struct vec3 lidar; /* on the map */
    const struct viewpoint *viewpoint;
    uint8_t ways;
};

struct votes {
    float hit, through;
    int run;       /* views in a row that saw through, since the last hit */
    bool appeared; /* the first hit came after such a run */
};

struct cleaner {
    const struct survey *survey;
    struct placed_view *views; /* by order */
    struct list near;          /* of placed_views, for the tile in hand */
    int64_t cells, removed;
    struct sight sight;
    struct votes votes[CLOUD_MAX_CELLS];
};

static struct pose map_from_scan(const struct survey *survey, const struct viewpoint *viewpoint)
{
    const struct piece *pieces = survey->pieces.items;
    return pose_compose(pieces[viewpoint->piece].map_from_piece,
                        (struct pose){QUAT_IDENTITY, viewpoint->origin});
}

static int compare_times(const void *a, const void *b)
{
    return (int)(((const struct placed_view *)a)->viewpoint - ((const struct placed_view *)b)->viewpoint);
}

static int compare_views(const void *a, const void *b)
{
    const struct placed_view *first = a, *second = b;
    if (first->order != second->order)
        return first->order < second->order ? -1 : 1;
    return compare_times(a, b);
}

static void place_views(struct cleaner *c)
{
    const struct viewpoint *viewpoints = c->survey->viewpoints.items;
    for (int i = 0; i < c->survey->viewpoints.count; i++) {
        const struct pose pose = map_from_scan(c->survey, &viewpoints[i]);
        const struct vec3 at = pose_apply(pose, viewpoints[i].lidar);
        const double yaw_rad = quat_to_euler(pose.rotation).yaw + viewpoints[i].yaw_rad;
        c->views[i] = (struct placed_view){tile_order(tile_of(at.x), tile_of(at.y)), at, &viewpoints[i],
                                           way_bit(yaw_rad - WEAVE_RAD) | way_bit(yaw_rad + WEAVE_RAD)};
    }
    qsort(c->views, (size_t)c->survey->viewpoints.count, sizeof *c->views, compare_views);
}

static int first_view_from(const struct cleaner *c, int64_t order)
{
    int low = 0;
    for (int step = 1 << 30; step > 0; step /= 2)
        if (step <= c->survey->viewpoints.count - low && c->views[low + step - 1].order < order)
            low += step;
    return low;
}

/* Lists the views that reach into the tile, and marks the strips near them. */
static bool find_near(struct cleaner *c, struct map_tile *tile, struct pillion_error *error)
{
    c->near.count = 0;
    for (int y = tile->y - NEAR_TILES; y <= tile->y + NEAR_TILES; y++) {
        const int end = first_view_from(c, tile_order(tile->x + NEAR_TILES + 1, y));
        for (int i = first_view_from(c, tile_order(tile->x - NEAR_TILES, y)); i < end; i++) {
            const struct placed_view *view = &c->views[i];
            for (int strip = 0; strip < TILE_STRIPS; strip++)
                if (tile_distance_m(view->lidar, tile->x, tile->y, strip * STRIP_M, STRIP_M) < RIDDEN_M)
                    tile->ways[strip] |= view->ways;
            if (tile_distance_m(view->lidar, tile->x, tile->y, 0, TILE_M) < SIGHT_RANGE_M &&
                !list_append(&c->near, view, sizeof *view, error))
                return false;
        }
    }
    return true;
}

/* Near views count for more: their rings are close, so they cannot miss a rail that lies between two. */
static void vote(struct cleaner *c, const struct placed_view *view, const struct cell_cloud *cloud,
                 struct vec3 origin)
{
    const isometry t = isometry_from_pose(pose_compose(
        pose_inverse(map_from_scan(c->survey, view->viewpoint)), (struct pose){QUAT_IDENTITY, origin}));
    const float lidar_x = (float)(view->lidar.x - origin.x), lidar_y = (float)(view->lidar.y - origin.y);
    const float hit_weight = view->viewpoint->halted ? HALTED_HIT_WEIGHT : 1;
    for (int i = 0; i < cloud->count; i++) {
        const struct cell *cell = &cloud->cells[i];
        const float squared =
            (cell->x - lidar_x) * (cell->x - lidar_x) + (cell->y - lidar_y) * (cell->y - lidar_y);
        if (cell_is_ground(cell) || squared > SIGHT_RANGE_M * SIGHT_RANGE_M)
            continue;
        float point[3];
        for (int row = 0; row < 3; row++)
            point[row] = isometry_along(&t, row, cell->x, cell->y, cell->z);
        const enum sight_verdict verdict = sight_judge(&c->sight, point);
        const float weight = 1 / (squared + 200);
        struct votes *votes = &c->votes[i];
        if (verdict == SIGHT_HIT) {
            votes->appeared |= votes->hit == 0 && votes->run >= TELLING_RUN;
            votes->hit += hit_weight * weight;
            votes->run = 0;
        } else if (verdict == SIGHT_THROUGH) {
            votes->through += weight;
            votes->run += 1 + (squared < CLOSE_M * CLOSE_M);
        }
    }
}

static bool clean_tile(void *user, struct map_tile *tile, struct cell_cloud *cloud, struct vec3 origin,
                       struct pillion_error *error)
{
    struct cleaner *c = user;
    if (!find_near(c, tile, error))
        return false;
    for (int i = 0; i < cloud->count; i++)
        c->votes[i] = (struct votes){0};
    if (c->near.count > 0)
        qsort(c->near.items, (size_t)c->near.count, sizeof(struct placed_view), compare_times);
    const struct placed_view *near = c->near.items;
    const int count = min_int(c->near.count, MAX_SIGHTS);
    for (int i = 0; i < count; i++) {
        const struct placed_view *view = &near[(int64_t)i * c->near.count / count];
        if (!spill_get(c->survey->spill, view->viewpoint->offset, &c->sight,
                       sight_size(view->viewpoint->rings), error))
            return false;
        vote(c, view, cloud, origin);
    }
    for (int i = 0; i < cloud->count; i++) {
        const struct votes *votes = &c->votes[i];
        const bool moved = votes->through > 0.5F * votes->hit || votes->appeared || votes->run >= TELLING_RUN;
        c->cells += !cell_is_ground(&cloud->cells[i]);
        c->removed += moved;
        if (moved)
            cloud->cells[i].count = 0;
    }
    return true;
}

static bool sort_piece(const struct survey *survey, const struct piece *piece, struct tile_sorter *sorter,
                       struct pillion_error *error)
{
    const struct packed_cell *packed = survey_cells(survey, piece, error);
    if (!packed)
        return false;
    for (int i = 0; i < piece->cell_count; i++) {
        const struct cell cell = cell_unpack(packed[i]);
        const struct vec3 position = pose_apply(piece->map_from_piece, cell_position(&cell));
        if (!tile_sorter_reaches(position))
            return error_set(error,
                             "%.0f s into the ride it is over %d km from its start; use --from and --to",
                             piece->from_s, MAP_REACH_TILES * TILE_M / 1000);
        if (!tile_sorter_add(sorter, position, cell, error))
            return false;
    }
    return true;
}

static bool place_line(const struct survey *survey, struct list *line, struct pillion_error *error)
{
    const struct piece *pieces = survey->pieces.items;
    const struct tyre_mark *marks = survey->marks.items;
    for (int i = 0; i < survey->marks.count; i++) {
        const struct line_point point = line_point_at(
            pose_apply(pieces[marks[i].piece].map_from_piece, marks[i].position), marks[i].first);
        if (!list_append(line, &point, sizeof point, error))
            return false;
    }
    return true;
}

struct map_reader *ride_map_make(const struct survey *survey, struct map_reader *old, const char *beside,
                                 double *removed_share, struct pillion_error *error)
{
    struct cleaner *c = calloc(1, sizeof *c);
    if (!c) {
        out_of_memory(error);
        return NULL;
    }
    c->survey = survey;
    c->views = calloc((size_t)survey->viewpoints.count, sizeof *c->views);
    struct map_parts parts = {.sorter = tile_sorter_open(beside, error),
                              .finisher = {clean_tile, c},
                              .header = old ? *map_reader_header(old) : (struct map_header){0},
                              .old = old};
    parts.header.length_m += survey->length_m;
    parts.header.loops_closed += (uint32_t)survey->loops_closed;
    bool ok = parts.sorter && (c->views || out_of_memory(error));
    const struct piece *pieces = survey->pieces.items;
    for (int i = 0; ok && i < survey->pieces.count; i++) {
        progress_show("sorting points", (double)i / survey->pieces.count);
        ok = sort_piece(survey, &pieces[i], parts.sorter, error);
    }
    progress_clear();
    struct map_reader *map = NULL;
    if (ok && c->views && place_line(survey, &parts.lines, error)) {
        place_views(c);
        map = assemble_map(&parts, beside, error);
    }
    *removed_share = c->cells ? (double)c->removed / (double)c->cells : 0;
    tile_sorter_close(parts.sorter);
    free(parts.lines.items);
    free(c->near.items);
    free(c->views);
    free(c);
    return map;
}
