/* cell_cloud.h: points thinned to one per 0.25 m cell, at their mean. The cells are a voxel's sub-cells. */
#pragma once

#include <stdbool.h>

#include "base/geometry.h"

enum { CLOUD_REACH_M = 127, CLOUD_BATCH = 256, CLOUD_MAX_CELLS = 1 << 19 };

/* About some origin at whole metres, and within CLOUD_REACH_M of it along each axis. */
struct cell {
    float x, y, z;
    float height_m;  /* above the ground; 0 for the ground itself */
    float count;     /* of points; 0 once it is removed */
    float spread_m2; /* their mean squared distance from x, y, seen from above */
    float ray[3];    /* the mean of the unit rays that found them; zero if unknown */
};

/* The same in twelve bytes, to 4 mm. */
struct packed_cell {
    int16_t x, y, z;
    uint8_t height, count, spread;
    int8_t ray[3];
};

/* A cell whose points were mostly ground. */
static inline bool cell_is_ground(const struct cell *cell)
{
    return cell->height_m < 0.1F;
}

/* All zeros is empty. It is large: allocate it. */
struct cell_cloud {
    int count;
    struct cell cells[CLOUD_MAX_CELLS];
    struct {
        uint32_t key, number;
    } slots[2 * CLOUD_MAX_CELLS];
};

/* A point out of reach is left out, and so is a new cell when the cloud is full. count is at most
 * CLOUD_BATCH. */
void cell_cloud_add(struct cell_cloud *cloud, const struct cell *points, int count);
void cell_cloud_clear(struct cell_cloud *cloud);

struct packed_cell cell_pack(struct cell cell);
struct cell cell_unpack(struct packed_cell packed);

static inline struct vec3 cell_position(const struct cell *cell)
{
    return (struct vec3){cell->x, cell->y, cell->z};
}

/* A point of the same height, count, spread and ray. */
static inline struct cell cell_moved_to(struct cell cell, struct vec3 position)
{
    cell.x = (float)position.x, cell.y = (float)position.y, cell.z = (float)position.z;
    return cell;
}
