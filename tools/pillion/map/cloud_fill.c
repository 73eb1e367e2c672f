#include "tools/pillion/map/cloud_fill.h"

#include <stdlib.h>
#include <string.h>

#include "tools/pillion/map/cloud_ground.h"

enum { SAMPLES = 200, MOST_NEIGHBOURS = 64 };

/* A cloud is thin if most points have no other within a cell's width. */
static const float THIN_M = 0.28F;
/* Joins the neighbours on a grid of 0.6 m, across its squares too. */
static const float REACH_M = 0.9F;

/* A copy of the cells, linked by column. */
struct columns {
    int first[TILE_COLUMNS];
    struct linked_cell {
        struct cell cell;
        int next;
    } cells[];
};

static int find_neighbours(const struct columns *columns, int of, float reach_m,
                           int neighbours[MOST_NEIGHBOURS])
{
    const struct cell *cell = &columns->cells[of].cell;
    const int x = cell_column(cell) % TILE_M, y = cell_column(cell) / TILE_M;
    int count = 0;
    for (int v = max_int(y - 1, 0); v <= min_int(y + 1, TILE_M - 1); v++)
        for (int u = max_int(x - 1, 0); u <= min_int(x + 1, TILE_M - 1); u++)
            for (int i = columns->first[v * TILE_M + u]; i >= 0 && count < MOST_NEIGHBOURS;
                 i = columns->cells[i].next) {
                const struct vec3 gap = vec3_sub(cell_position(&columns->cells[i].cell), cell_position(cell));
                if (i != of && vec3_dot(gap, gap) < reach_m * reach_m)
                    neighbours[count++] = i;
            }
    return count;
}

static bool is_thin(const struct columns *columns, int count)
{
    int neighbours[MOST_NEIGHBOURS], lone = 0;
    for (int i = 0; i < SAMPLES; i++)
        lone += find_neighbours(columns, i * count / SAMPLES, THIN_M, neighbours) == 0;
    return lone > SAMPLES / 2;
}

static void add_midpoints(struct cell_cloud *cloud, const struct columns *columns, int of)
{
    int neighbours[MOST_NEIGHBOURS], added = 0;
    struct cell midpoints[MOST_NEIGHBOURS];
    for (int i = 0, count = find_neighbours(columns, of, REACH_M, neighbours); i < count; i++) {
        const struct vec3 sum = vec3_add(cell_position(&columns->cells[of].cell),
                                         cell_position(&columns->cells[neighbours[i]].cell));
        if (neighbours[i] > of)
            midpoints[added++] = cell_moved_to((struct cell){.count = 1}, vec3_scale(sum, 0.5));
    }
    cell_cloud_add(cloud, midpoints, added);
}

bool cloud_fill(struct cell_cloud *cloud)
{
    const int count = cloud->count;
    struct columns *columns = malloc(sizeof *columns + (size_t)count * sizeof columns->cells[0]);
    if (!columns)
        return false;
    memset(columns->first, -1, sizeof columns->first);
    for (int i = 0; i < count; i++) {
        int *first = &columns->first[cell_column(&cloud->cells[i])];
        columns->cells[i] = (struct linked_cell){cloud->cells[i], *first};
        *first = i;
    }
    if (count > 0 && is_thin(columns, count))
        for (int i = 0; i < count; i++)
            add_midpoints(cloud, columns, i);
    free(columns);
    return true;
}
