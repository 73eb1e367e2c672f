/* grid.h: the elevation grid. Squares are fixed to the world and remember their past; a cell is what one
 * sweep put in a square. Positions are in the scan frame, and times count from the sweep's end, so they are
 * negative. When the cells run out, those farthest from the bike are left out and `overflowed` is set. */
#pragma once

#include "base/sweep.h"
#include "detect/bodies.h"
#include "detect/neighbours.h"
#include "detect/squares.h"

enum { GRID_MAX_CELLS = 16384, GRID_BATCH = 256, GRID_END = -1 };

#define GRID_CEILING_M TALLEST_BODY_M
#define GRID_FULL_REACH_M (2 * GRID_REACH_M)

/* Only strays and the points below this make a cell, so that a branch does not join what stands under it. */
#define GRID_HEADROOM_M 2.3F

struct cell {
    LINED float x;
    float y, time_s;     /* these three are means over its points */
    float weight;        /* their number, without a limit */
    float low_m, high_m; /* heights above the ground */
    float top_m;         /* the same, counting points overhead if they are of the same thing */
    int32_t probe;       /* the pixel best placed to test free space with */
    float eave_m;        /* of the lowest point overhead */
    int32_t first_point; /* of the grid's points */
    int16_t row, column;
    struct square square;
    uint16_t points; /* below GRID_HEADROOM_M, and not stray */
    uint16_t mapped; /* those of them that a map was asked about, and explains */
    uint16_t strays;
    int16_t contact; /* a fixed cell that it touches, or GRID_END */
    int16_t
        filled_from; /* for a cell without points that fills a gap, the one beside the gap; else GRID_END */
    bool fixed;      /* known to be static */
    bool still;      /* its square was occupied long before */
    bool returned;   /* its square was empty in the last few sweeps */
    uint8_t entered; /* the strength of the evidence that it is in space that was empty */
};

/* Whether a map explains most of its points. */
static inline bool cell_is_mapped(const struct cell *cell)
{
    return 2 * cell->mapped > cell->points;
}

struct grid_point {
    int32_t pixel; /* its complement if the point is overhead or stray */
    int32_t next;  /* in its cell, or GRID_END */
};

/* The points above GRID_HEADROOM_M wait here until every cell has been made. */
struct grid_overhead {
    int count;
    LINED int32_t pixel[SWEEP_TABLE_PIXELS], word[SWEEP_TABLE_PIXELS];
    float height_m[SWEEP_TABLE_PIXELS];
};

struct grid {
    const struct scan *scan;
    struct neighbours neighbours;
    bool overflowed;
    float reach_m;
    int cell_count, point_count;
    struct square_set opened; /* the squares that have a cell */
    struct cell cells[GRID_MAX_CELLS];
    struct grid_point points[SWEEP_MAX_PIXELS];
    struct grid_overhead overhead;
    struct squares squares;
};

/* grid starts as zeros. It borrows the scan until the next call. ticks is how many have passed since the
 * last. */
void grid_fill(struct grid *grid, const struct scan *scan, int ticks, bool vector);

/* Gives an empty square a cell without points, with the heights of the cell `like`, if there is room. */
void grid_fill_square(struct grid *grid, int row, int column, int like);

/* The cell that this sweep put in a square, or GRID_END. */
static inline int grid_cell_at(const struct grid *grid, int row, int column)
{
    const uint32_t word = grid->squares.words[squares_word(&grid->squares, row, column)];
    return word & SQUARE_OPEN ? (int)(word - SQUARE_OPEN) : GRID_END;
}
