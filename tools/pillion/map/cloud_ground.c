#include "tools/pillion/map/cloud_ground.h"

#include <string.h>

enum { GROUND_REACH = 2, LAYERS_PER_M = 4, LAYERS = 2 * (CLOUD_REACH_M + 1) * LAYERS_PER_M };
/* Of the 24 columns around, those that must go on at a floor's level. Reflections under a wet road lie at all
 * depths, so they seldom find as many. */
enum { LEAST_SUPPORT = 9 };

/* A road's grade, and what a cell may lie above its square metre's floor and still be ground. */
static const float MOST_GRADE = 0.2F, GROUND_M = 0.2F;
/* Farther below the ground than this, a cell is a stray reflection. */
static const float PIT_M = 0.4F;

/* Which layers of each column hold a cell, or lie next to one that does. */
struct layers {
    uint8_t bits[TILE_COLUMNS][LAYERS / 8];
};

static int layer_of(float z)
{
    return clamp_int(floor_int(z * LAYERS_PER_M) + LAYERS / 2, 1, LAYERS - 2);
}

/* Lists the columns within GROUND_REACH of one, itself included, and returns how many. */
static int columns_around(int column, int *around)
{
    const int x = column % TILE_M, y = column / TILE_M;
    int count = 0;
    for (int v = max_int(y - GROUND_REACH, 0); v <= min_int(y + GROUND_REACH, TILE_M - 1); v++)
        for (int u = max_int(x - GROUND_REACH, 0); u <= min_int(x + GROUND_REACH, TILE_M - 1); u++)
            around[count++] = v * TILE_M + u;
    return count;
}

enum { MOST_AROUND = (2 * GROUND_REACH + 1) * (2 * GROUND_REACH + 1) };

static bool is_supported(const struct layers *layers, const struct cell *cell)
{
    int around[MOST_AROUND], support = -1;
    const int count = columns_around(cell_column(cell), around), layer = layer_of(cell->z);
    for (int i = 0; i < count; i++)
        support += layers->bits[around[i]][layer / 8] >> layer % 8 & 1;
    return support * (MOST_AROUND - 1) >= LEAST_SUPPORT * (count - 1);
}

/* The highest that the ground can be, given the floors around. That also tells a roof from a floor. */
static float ground_under(const float floors[TILE_COLUMNS], int column)
{
    int around[MOST_AROUND];
    float ground_z = INFINITY;
    for (int i = 0, count = columns_around(column, around); i < count; i++) {
        const int dx = around[i] % TILE_M - column % TILE_M, dy = around[i] / TILE_M - column / TILE_M;
        ground_z = min_float(ground_z, floors[around[i]] + MOST_GRADE * hypotf((float)dx, (float)dy));
    }
    return ground_z;
}

/* Where the cloud is too sparse for any floor to find support, the lowest cells have to do. */
static void find_ground(const struct cell_cloud *cloud, float ground[TILE_COLUMNS])
{
    struct layers layers;
    float lowest[TILE_COLUMNS], floors[TILE_COLUMNS];
    memset(&layers, 0, sizeof layers);
    for (int i = 0; i < TILE_COLUMNS; i++)
        lowest[i] = floors[i] = INFINITY;
    const struct cell *end = cloud->cells + cloud->count;
    for (const struct cell *cell = cloud->cells; cell < end; cell++) {
        lowest[cell_column(cell)] = min_float(lowest[cell_column(cell)], cell->z);
        for (int layer = layer_of(cell->z) - 1; layer <= layer_of(cell->z) + 1; layer++)
            layers.bits[cell_column(cell)][layer / 8] |= 1 << layer % 8;
    }
    for (const struct cell *cell = cloud->cells; cell < end; cell++)
        if (cell->z < floors[cell_column(cell)] && is_supported(&layers, cell))
            floors[cell_column(cell)] = cell->z;
    for (int i = 0; i < TILE_COLUMNS; i++) {
        ground[i] = ground_under(floors, i);
        ground[i] = isinf(ground[i]) ? ground_under(lowest, i) : ground[i];
    }
}

void cloud_ground_label(struct cell_cloud *cloud)
{
    float ground[TILE_COLUMNS];
    find_ground(cloud, ground);
    for (struct cell *cell = cloud->cells; cell < cloud->cells + cloud->count; cell++) {
        const float height_m = cell->z - ground[cell_column(cell)];
        cell->height_m = height_m > GROUND_M ? height_m : 0;
        cell->count = height_m < -PIT_M ? 0 : cell->count;
    }
}
