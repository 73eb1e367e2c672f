/* clusters.h: groups the grid's cells. Static cells and the others are grouped apart, and static ones only
 * near the bike's path. Positions are in the scan frame. When the table is full, the smallest and farthest
 * clusters are left out and `overflowed` is set. */
#pragma once

#include "detect/grid.h"
#include "detect/polyline.h"

enum { MAX_CLUSTERS = 2048 };

struct cluster {
    int first_cell; /* the list goes on through next_cell */
    int cells, points;
    int strays;         /* points of rain or spray among its own */
    int entered;        /* the sum over its cells */
    int still_cells;    /* those whose squares were occupied long before */
    int contact_cells;  /* those that touch a static cell, though they are not */
    bool fixed;         /* its cells are known to be static */
    float x, y, time_s; /* means over its cells */
    float min_x, max_x, min_y, max_y;
    float major_m, minor_m; /* standard deviations along its principal axes */
    float major_rad;        /* the direction of the longer */
    float low_m, high_m;
    float top_m; /* counting points overhead too */
};

struct clusters {
    int count;
    bool overflowed;
    struct cluster items[MAX_CLUSTERS];
    int16_t next_cell[GRID_MAX_CELLS];
    int16_t group[GRID_MAX_CELLS]; /* the same for all cells of a cluster: its first, or GRID_END */
    struct {
        int16_t below, first_above, next_above;
    } steps[GRID_MAX_CELLS]; /* links between a cabin and the bumper that it is seen over */
    /* The cells with points that no cluster has taken, by `fixed`. Empty between calls, and so at first. */
    struct square_set untaken[2];
};

/* Of any list of cells that is not empty. */
struct cluster cluster_describe(const struct grid *grid, const int16_t *next_cell, int first);

/* That of an even bar with the same spread. */
static inline float cluster_length_m(const struct cluster *cluster)
{
    return sqrtf(12) * cluster->major_m;
}

/* Whether it stands where something has stood for a while. */
static inline bool cluster_settled(const struct cluster *cluster)
{
    return cluster->fixed || 2 * cluster->still_cells > cluster->cells;
}

/* Cells join their eight neighbours. With gap_fill, up to three empty squares between two cells of like
 * height are filled, which joins those too; and a cabin joins the bumper over which it is seen. */
void clusters_find(struct clusters *clusters, struct grid *grid, const struct polyline *path, bool gap_fill);
