#include "detect/entering.h"

#include "detect/virtual_scan_kernel.h"

/* Oldest first: a walker needs half a second to clear his own width, and a fast car was out of sight by then.
 */
static const int AGES[] = {8, 5, 3, 2, 1};

struct probe probe_of(const struct grid *grid, const struct cell *cell)
{
    const struct scan *scan = grid->scan;
    const int i = cell->probe;
    return (struct probe){scan->x[i], scan->y[i], scan->z[i], scan->height_m[i], cell->low_m, cell->high_m};
}

/* A surface that was there before a sweep missed it is thin or porous, and has not arrived since. So a cell
 * is settled by the oldest sweep that says anything certain of it. */
static void test_batch(const struct grid *grid, struct cell **cells, int count,
                       const struct virtual_scan *scans)
{
    struct probe probes[PROBE_BATCH];
    for (int i = 0; i < count; i++)
        probes[i] = probe_of(grid, cells[i]);
    for (int i = 0; i < COUNT_OF(AGES) && count; i++) {
        uint8_t views[PROBE_BATCH];
        virtual_scan_look(scans, AGES[i], probes, count, views);
        int open = 0;
        for (int j = 0; j < count; j++) {
            cells[j]->entered = (uint8_t)max_int(cells[j]->entered, evidence_of(views[j]));
            cells[open] = cells[j];
            probes[open] = probes[j];
            open += views[j] != VIEW_OCCUPIED && views[j] != VIEW_EMPTY;
        }
        count = open;
    }
}

void entering_test(struct grid *grid, const struct virtual_scan *scans)
{
    struct cell *cells[PROBE_BATCH];
    int count = 0;
    for (struct cell *cell = grid->cells; cell < grid->cells + grid->cell_count; cell++) {
        cells[count] = cell;
        count += (cell->points > 0) & !cell->still & !cell_is_mapped(cell) & (!cell->fixed | cell->returned);
        if (count == PROBE_BATCH) {
            test_batch(grid, cells, count, scans);
            count = 0;
        }
    }
    test_batch(grid, cells, count, scans);
}
