/* grid.h: the elevation grid. Squares are fixed to the world and remember their past; a cell is what one
 * sweep put in a square. Positions are in the scan frame, and times count from the sweep's end, so they are
 * negative. When the cells run out, those farthest from the bike are left out and `overflowed` is set. */
#pragma once

#include "detect/grid_kernel.h"

enum { GRID_MAX_CELLS = 16384, GRID_END = -1 };

/* Only points below this make a cell, so that a branch does not join what stands under it. */
#define GRID_HEADROOM_M 2.3F

struct square {
    uint16_t cell;
    uint16_t tick;    /* when it was last occupied */
    uint16_t history; /* bit n: occupied n ticks before that, and not by a known mover */
    int8_t log_odds;  /* of a static obstacle; see static_map.h */
};

struct cell {
    float x, y, time_s;  /* means over its points */
    float low_m, high_m; /* heights above the ground */
    float top_m;         /* the same, counting points overhead too */
    int32_t key;
    int32_t first_point; /* the list goes on through next_point */
    int32_t probe;       /* the point best placed to test free space with */
    uint16_t points;     /* below GRID_HEADROOM_M, and not stray */
    uint16_t mapped, strays;
    int16_t contact; /* a fixed cell that it touches, or GRID_END */
    int16_t
        filled_from; /* for a cell without points that fills a gap, the one beside the gap; else GRID_END */
    bool fixed;      /* known to be static */
    bool still;      /* its square was occupied long before */
    bool returned;   /* its square was empty in the last few sweeps */
    uint8_t entered; /* the strength of the evidence that it is in space that was empty */
};

struct grid {
    const struct scan *scan;
    struct grid_offset offset;
    int64_t column, row; /* of the scan's origin, in squares from the world's */
    uint16_t tick;       /* about ten a second, whatever the LiDAR's rate */
    bool overflowed;
    float reach_m;
    int cell_count;
    struct cell cells[GRID_MAX_CELLS];
    int32_t next_point[SWEEP_MAX_PIXELS];
    int32_t keys[SWEEP_MAX_PIXELS];
    struct square squares[GRID_SIDE * GRID_SIDE];
};

/* grid starts as zeros. It borrows the scan until the next call. ticks is how many have passed since the
 * last. */
void grid_fill(struct grid *grid, const struct scan *scan, int ticks, bool vector);

/* Gives an empty square a cell without points, with the heights of the cell `like`, if there is room. */
void grid_fill_square(struct grid *grid, int key, int like);

/* The cell that this sweep put in a square, or GRID_END. */
static inline int grid_cell_at(const struct grid *grid, int key)
{
    const struct square *square = &grid->squares[key];
    return square->tick == grid->tick && square->cell < grid->cell_count &&
                   grid->cells[square->cell].key == key
               ? square->cell
               : GRID_END;
}
