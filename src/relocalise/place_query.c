#include "relocalise/place_query.h"

#include <string.h>

/* Within the band that a map's outline covers, with room for error in either ground. */
static const float STANDING_LOW_M = 0.8F, STANDING_HIGH_M = 7.5F, BLOCKING_HIGH_M = 2.8F;
/* Within one cell; a hillside that was not taken for ground rises less. */
static const float LEAST_RISE_M = 0.45F;
static const float MIDDLE = 0.5F * QUERY_GRID;

/* The shares of cells that become probes. A wall along the road, and the open road, look the same wherever
 * the bike is; a pole, a side wall or a gap in a row does not. What is low may be traffic. */
static const float ROW_SHARE = 0.12F, LOW_SHARE = 0.25F, OPEN_SHARE = 0.01F, BESIDE_SHARE = 0.15F;
enum { LEAST_STANDING = 72 };

/* SCATTER is prime, so stepping by it visits each cell of the grid once, far from the last. */
enum { SCATTER = 5501, LEVELS = 16, MAX_PIXELS_READ = 48000, TALL_LEVELS = 0xfffc, OUTLINE_LEVELS = 0xff };

static int cell_at(float x, float y)
{
    return (int)(y + MIDDLE) * QUERY_GRID + (int)(x + MIDDLE);
}

/* Sectors are even steps round a square, which needs no arctangent. */
static int sector_at(float x, float y)
{
    const float share = x / (fabsf(x) + fabsf(y) + 1e-6F);
    return (int)((y < 0 ? 3 + share : 1 - share) * (0.25F * QUERY_SECTORS)) % QUERY_SECTORS;
}

static void add_point(struct place_query *query, struct query_grid *grid, struct query_point point)
{
    const int i = cell_at(point.x, point.y);
    const bool ground = point.height_m == 0;
    const unsigned level = ground ? 0 : 1U << (int)point.height_m;
    const bool empty = !grid->ground[i] && !grid->levels[i];
    grid->low_z[i] = empty ? point.z : min_float(grid->low_z[i], point.z);
    grid->high_z[i] = empty ? point.z : max_float(grid->high_z[i], point.z);
    const bool first = ground ? !grid->ground[i] : !(grid->levels[i] & level);
    if (first && query->point_count < QUERY_MAX_POINTS &&
        (!ground || grid->ground_count++ < QUERY_MAX_GROUND))
        query->points[query->point_count++] = point;
    grid->ground[i] |= ground;
    grid->levels[i] |= level;

    const bool stands = point.height_m > STANDING_LOW_M && point.height_m < STANDING_HIGH_M;
    if (stands && !grid->standing[i]) {
        grid->standing[i] = true;
        grid->xy[i][0] = point.x, grid->xy[i][1] = point.y;
    }
    const bool blocks = stands && point.height_m < BLOCKING_HIGH_M;
    if (blocks || (ground && first)) {
        const float range_m = sqrtf(point.x * point.x + point.y * point.y);
        const int sector = sector_at(point.x, point.y);
        grid->seen_m[sector] = max_float(grid->seen_m[sector], range_m);
        if (blocks && (grid->blocked_m[sector] == 0 || range_m < grid->blocked_m[sector]))
            grid->blocked_m[sector] = range_m;
    }
}

/* Near the golden section, and with no common factor, so that every prefix of the steps is well spread. */
static int scattering_step(int count)
{
    for (int step = (int)(count * 0.382) + 1;; step++) {
        int a = count, b = step;
        while (b) {
            const int rest = a % b;
            a = b, b = rest;
        }
        if (a == 1)
            return step;
    }
}

static void read_scan(struct place_query *query, struct query_grid *grid, const struct scan *scan)
{
    const struct sweep *sweep = scan->sweep;
    const struct vec3 shift = vec3_sub(scan->origin, query->origin);
    const int columns = min_int(sweep->columns, MAX_PIXELS_READ / max_int(sweep->rings, 1));
    const int step = scattering_step(sweep->columns);
    for (int n = 0; n < columns; n++) {
        const int first = n * step % sweep->columns * sweep->stride;
        for (int later = (n + 2) * step % sweep->columns * sweep->stride, i = later; i < later + sweep->rings;
             i += 8) {
            __builtin_prefetch(scan->x + i), __builtin_prefetch(scan->y + i), __builtin_prefetch(scan->z + i);
            __builtin_prefetch(scan->height_m + i), __builtin_prefetch(scan->label + i);
        }
        for (int i = first; i < first + sweep->rings; i++) {
            const bool ground = scan->label[i] == LABEL_GROUND;
            if (!ground && scan->label[i] != LABEL_NOVEL && scan->label[i] != LABEL_MAP)
                continue;
            const struct query_point p = {scan->x[i] + (float)shift.x, scan->y[i] + (float)shift.y,
                                          scan->z[i] + (float)shift.z, ground ? 0 : scan->height_m[i]};
            if (p.x * p.x + p.y * p.y < QUERY_RANGE_M * QUERY_RANGE_M && p.height_m >= 0 &&
                p.height_m < LEVELS)
                add_point(query, grid, p);
        }
    }
}

/* Of the line through a point, along the heading and up to 12 m each way, the share where something stands.
 */
static float row_fill(const bool standing[QUERY_CELLS], const float xy[2], const float heading[2])
{
    int filled = 0, tried = 0;
    for (int along_m = -12; along_m <= 12; along_m += 2) {
        const float x = xy[0] + heading[0] * (float)along_m, y = xy[1] + heading[1] * (float)along_m;
        if (along_m == 0 || x * x + y * y > QUERY_RANGE_M * QUERY_RANGE_M)
            continue;
        const float dx = -0.5F * heading[1], dy = 0.5F * heading[0];
        filled += standing[cell_at(x + dx, y + dy)] || standing[cell_at(x - dx, y - dy)];
        tried++;
    }
    return (float)filled / (float)max_int(tried, 1);
}

/* Rays passed through the cell. Being within range, it is not on the grid's edge. */
static bool is_clear(const struct query_grid *grid, int i, const float xy[2])
{
    const int sector = sector_at(xy[0], xy[1]);
    const float free_m = (grid->blocked_m[sector] > 0 ? grid->blocked_m : grid->seen_m)[sector] - 1;
    if (free_m < 0 || xy[0] * xy[0] + xy[1] * xy[1] > free_m * free_m)
        return false;
    const uint16_t *levels = &grid->levels[i];
    return !((levels[0] | levels[-1] | levels[1] | levels[-QUERY_GRID] | levels[QUERY_GRID]) &
             OUTLINE_LEVELS);
}

/* Open space next to a thing tells it from a thicket, which would hold the thing anywhere. */
static bool is_beside_tall(const struct query_grid *grid, int i)
{
    const bool *tall = &grid->tall[i];
    return tall[-2] || tall[2] || tall[-2 * QUERY_GRID] || tall[2 * QUERY_GRID];
}

static void centre_of(int cell, float xy[2])
{
    const int row = cell / QUERY_GRID;
    xy[0] = (float)(cell % QUERY_GRID) + 0.5F - MIDDLE, xy[1] = (float)row + 0.5F - MIDDLE;
}

/* Sets each cell's chance of becoming a probe. */
static void weigh_cells(struct place_query *query, struct query_grid *grid, double yaw_rad)
{
    const float heading[2] = {(float)cos(yaw_rad), (float)sin(yaw_rad)};
    for (int i = 0; i < QUERY_CELLS; i++) {
        grid->standing[i] &= grid->high_z[i] - grid->low_z[i] > LEAST_RISE_M;
        grid->tall[i] = grid->standing[i] && grid->levels[i] & TALL_LEVELS;
    }
    for (int i = 0; i < QUERY_CELLS; i++) {
        float centre[2];
        centre_of(i, centre);
        if (grid->standing[i]) {
            const float alone = max_float(1 - 2 * row_fill(grid->standing, grid->xy[i], heading), 0);
            query->landmark_count += alone > 0.6F;
            grid->share[i] = max_float(alone * (grid->tall[i] ? 1 : LOW_SHARE), ROW_SHARE);
        } else if (is_clear(grid, i, centre)) {
            const float gap = min_float(3 * row_fill(grid->tall, centre, heading) - 0.7F, 1);
            grid->share[i] = max_float(gap, is_beside_tall(grid, i) ? BESIDE_SHARE : OPEN_SHARE);
            grid->xy[i][0] = centre[0], grid->xy[i][1] = centre[1];
        }
    }
}

/* Draws the standing cells or the clear ones by their shares, which a sparse scene raises until about `least`
 * are drawn. Returns how many. */
static int draw(const struct query_grid *grid, bool standing, int least, int capacity, float (*list)[2])
{
    uint16_t cells[QUERY_CELLS];
    int candidates = 0, count = 0;
    for (int n = 0; n < QUERY_CELLS; n++) {
        const int i = n * SCATTER % QUERY_CELLS;
        if (grid->share[i] > 0 && grid->standing[i] == standing)
            cells[candidates++] = (uint16_t)i;
    }
    float boost = 1, carry = 0;
    for (int round = 0; round < 3; round++) {
        float expected = 1;
        for (int n = 0; n < candidates; n++)
            expected += min_float(boost * grid->share[cells[n]], 1);
        boost *= max_float((float)least / expected, 1);
    }
    for (int n = 0; n < candidates && count < capacity; n++) {
        carry += min_float(boost * grid->share[cells[n]], 1);
        if (carry >= 1) {
            carry -= 1;
            memcpy(list[count++], grid->xy[cells[n]], sizeof list[0]);
        }
    }
    return count;
}

void place_query_take_points(struct place_query *query, struct query_grid *grid, const struct scan *scan,
                             struct vec3 origin, double yaw_rad)
{
    query->origin = origin, query->yaw_rad = yaw_rad, query->along_road = false;
    query->point_count = query->landmark_count = query->standing_count = query->clear_count = 0;
    memset(grid, 0, sizeof *grid);
    read_scan(query, grid, scan);
}

void place_query_take(struct place_query *query, struct query_grid *grid, const struct scan *scan,
                      struct vec3 origin, double yaw_rad)
{
    place_query_take_points(query, grid, scan, origin, yaw_rad);
    weigh_cells(query, grid, yaw_rad);
    query->standing_count = draw(grid, true, LEAST_STANDING, QUERY_MAX_STANDING, query->standing);
    query->clear_count = draw(grid, false, LEAST_STANDING / 3, QUERY_MAX_CLEAR, query->clear);
}
