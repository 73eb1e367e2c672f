/* lines.h: the lines that were ridden to make a prior map: where the tyres went, in the order of riding. */
#pragma once

#include "map/index.h"

enum { LINE_STEP_M = 2, MAP_MAX_LINE_POINTS = 1 << 23 };

/* In the map frame. */
struct line_point {
    int32_t x_mm, y_mm, z_mm;
    bool first; /* of a line: it does not follow from the point before */
};

/* All zeros is a map without lines. */
struct map_lines {
    int count;
    const struct line_point *points;
    const int32_t *by_tile; /* the points' numbers, by their tile's order and then the newest first */
};

/* Where a bike is among them, in the map frame. */
struct map_place {
    const struct map_lines *lines;
    struct vec3 position;
    double yaw_rad;
};

static inline struct vec3 line_point_position(const struct line_point *point)
{
    return (struct vec3){point->x_mm / 1e3, point->y_mm / 1e3, point->z_mm / 1e3};
}

/* The position must be within the map's reach. */
static inline struct line_point line_point_at(struct vec3 position, bool first)
{
    return (struct line_point){(int32_t)lround(position.x * 1e3), (int32_t)lround(position.y * 1e3),
                               (int32_t)lround(position.z * 1e3), first};
}

static inline int64_t line_point_tile(const struct line_point *point)
{
    const struct vec3 at = line_point_position(point);
    return tile_order(tile_of(at.x), tile_of(at.y));
}

/* The neighbour on the same line, with way 1 for the one ridden next and -1 for the one before; -1 at an end.
 */
static inline int map_lines_step(const struct map_lines *lines, int point, int way)
{
    const int later = max_int(point, point + way);
    return point + way >= 0 && later < lines->count && !lines->points[later].first ? point + way : -1;
}

/* Where by_tile reaches the tile of this order, or the first one after it. */
int map_lines_from_tile(const struct map_lines *lines, int64_t order);
