#include "detect/detector.h"

#include <string.h>

#include "detect/entering.h"
#include "detect/long_runs.h"
#include "detect/occupancy.h"
#include "detect/spray.h"

#define TICK_NS (100 * NS_PER_MS)
enum { TICKS_TO_FORGET = 100 };

struct detector {
    struct detect_settings settings;
    bool vector;
    int64_t tick_ns;
    struct virtual_scan *scans;
    struct clusters clusters;
    struct grid grid;
};

struct detector *detector_create(const struct detect_settings *settings, bool vector)
{
    struct detector *detector = lined_create(sizeof *detector);
    if (!detector)
        return NULL;
    /* Claims the squares' pages now, or the first scroll of a standing bike would take hundreds in one sweep.
     * A memset after calloc may be optimised away. */
    explicit_bzero(detector->grid.squares.words, sizeof detector->grid.squares.words);
    detector->settings = *settings;
    detector->vector = vector;
    detector->scans = virtual_scan_create(detector->vector);
    if (detector->scans)
        return detector;
    lined_destroy(detector);
    return NULL;
}

void detector_destroy(struct detector *detector)
{
    if (detector)
        virtual_scan_destroy(detector->scans);
    lined_destroy(detector);
}

/* Ages count in ticks of about 0.1 s, so that a LiDAR at 1,200 rpm looks as far back as one at 600. */
static int advance_ticks(struct detector *detector, int64_t t_ns, bool forget)
{
    const int64_t ticks = (t_ns - detector->tick_ns + TICK_NS / 4) / TICK_NS;
    const int passed = forget || ticks < 0 || ticks > TICKS_TO_FORGET ? TICKS_TO_FORGET : (int)ticks;
    if (passed)
        detector->tick_ns = t_ns;
    return passed;
}

static inline bool known_static(const struct detect_settings *settings, const struct cell *cell)
{
    const struct square *square = &cell->square;
    const bool held = static_map_holds(square), stayed = occupied_long(square);
    /* A branch here would be a guess. */
    return (settings->static_map & held) | (settings->occupancy_time & stayed);
}

/* Free space is a measurement of the static obstacle map. The map is only read where a cell is, so a square
 * is looked up in the earlier sweeps when it is occupied again, and not in each sweep while it is empty. */
static void weigh_free_space(struct detector *detector)
{
    struct grid *grid = &detector->grid;
    entering_test(grid, detector->scans);
    for (struct cell *cell = grid->cells; cell < grid->cells + grid->cell_count; cell++) {
        if (cell->entered < EVIDENCE_FULL)
            continue;
        static_map_update(&cell->square, VERDICT_FREE);
        cell->fixed = known_static(&detector->settings, cell);
    }
}

/* Points that wait to be subtracted. */
struct doubts {
    int count, pixel[VOXEL_BATCH];
    struct cell *cell[VOXEL_BATCH];
};

static void ask_map(const struct detector *detector, const struct subtraction *map, struct doubts *doubts,
                    struct scan *scan)
{
    KERNEL_PICK(detector->vector, subtract_pixels)(map, doubts->pixel, doubts->count, scan);
    for (int i = 0; i < doubts->count; i++) {
        struct cell *cell = doubts->cell[i];
        cell->mapped += scan->label[doubts->pixel[i]] == LABEL_MAP;
        cell->fixed |= cell_is_mapped(cell);
    }
    doubts->count = 0;
}

/* Most cells are known to be static, and would be treated alike whatever the map said of them. */
static void subtract_doubtful(struct detector *detector, const struct subtraction *map, struct scan *scan)
{
    struct grid *grid = &detector->grid;
    struct doubts doubts;
    doubts.count = 0;
    for (struct cell *cell = grid->cells; cell < grid->cells + grid->cell_count; cell++) {
        if (cell->fixed & (cell->still | !cell->returned))
            continue;
        for (int point = cell->first_point; point != GRID_END; point = grid->points[point].next) {
            doubts.cell[doubts.count] = cell;
            doubts.pixel[doubts.count] = grid->points[point].pixel;
            doubts.count += grid->points[point].pixel >= 0;
            if (doubts.count == VOXEL_BATCH)
                ask_map(detector, map, &doubts, scan);
        }
    }
    ask_map(detector, map, &doubts, scan);
}

struct detections detector_run(struct detector *detector, struct scan *scan, const struct subtraction *map,
                               const struct polyline *path, bool forget)
{
    struct grid *grid = &detector->grid;
    const int ticks = advance_ticks(detector, scan->sweep->end_ns, forget);
    virtual_scan_add(detector->scans, scan,
                     ticks); /* first, since it would push the cells out of the cache */
    grid_fill(grid, scan, ticks, detector->vector);
    if (detector->settings.static_map)
        long_runs_settle(grid, path);
    for (struct cell *cell = grid->cells; cell < grid->cells + grid->cell_count; cell++) {
        cell->fixed = known_static(&detector->settings, cell);
        cell->still = detector->settings.occupancy_time & occupied_before(&cell->square);
    }
    if (map->voxels)
        subtract_doubtful(detector, map, scan);
    spray_clear(grid);
    if (detector->settings.virtual_scan)
        weigh_free_space(detector);
    clusters_find(&detector->clusters, grid, path, detector->settings.gap_fill);
    return (struct detections){grid, &detector->clusters, detector->scans, ticks};
}

void detector_learn(struct detector *detector, const uint8_t *verdicts, struct scan *scan)
{
    struct grid *grid = &detector->grid;
    for (int i = 0; i < grid->cell_count; i++) {
        struct cell *cell = &grid->cells[i];
        const enum verdict verdict = verdicts[cell->filled_from == GRID_END ? i : cell->filled_from];
        if (cell->points || cell->filled_from != GRID_END) {
            occupancy_update(&cell->square, verdict == VERDICT_MOVING);
            static_map_update(&cell->square, verdict);
        }
        for (int point = cell->first_point; verdict == VERDICT_MOVING && point != GRID_END;
             point = grid->points[point].next)
            scan->label[max_int(grid->points[point].pixel, ~grid->points[point].pixel)] = LABEL_MOVING;
    }
}
