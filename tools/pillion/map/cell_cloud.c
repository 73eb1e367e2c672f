#include "tools/pillion/map/cell_cloud.h"

#include <string.h>

static const float STEPS_PER_M = 256, HEIGHT_STEPS_PER_M = 20, SPREAD_STEPS_PER_M2 = 1e4F, RAY_STEPS = 127;

enum { SLOTS = 2 * CLOUD_MAX_CELLS };
#define OUT_OF_REACH UINT32_MAX

static uint32_t quarter_of(float metres)
{
    return (uint32_t)(metres * 4 + 514);
}

static uint32_t key_of(const struct cell *p)
{
    if (!(fabsf(p->x) < CLOUD_REACH_M && fabsf(p->y) < CLOUD_REACH_M && fabsf(p->z) < CLOUD_REACH_M))
        return OUT_OF_REACH;
    return quarter_of(p->x) | quarter_of(p->y) << 10 | quarter_of(p->z) << 20;
}

static uint32_t home_of(uint32_t key)
{
    return (key * 0x9E3779B1U >> 12) % SLOTS;
}

/* NULL when there is no room. A new cell is empty. */
static struct cell *cell_of(struct cell_cloud *cloud, uint32_t key)
{
    uint32_t i = home_of(key);
    while (cloud->slots[i].number && cloud->slots[i].key != key)
        i = (i + 1) % SLOTS;
    if (!cloud->slots[i].number) {
        if (cloud->count == CLOUD_MAX_CELLS)
            return NULL;
        cloud->cells[cloud->count++] = (struct cell){0};
        cloud->slots[i].key = key, cloud->slots[i].number = (uint32_t)cloud->count;
    }
    return &cloud->cells[cloud->slots[i].number - 1];
}

static void merge(struct cell *cell, const struct cell *point)
{
    cell->count += point->count;
    const float share = point->count / cell->count, dx = point->x - cell->x, dy = point->y - cell->y;
    cell->spread_m2 += share * (point->spread_m2 - cell->spread_m2 + (1 - share) * (dx * dx + dy * dy));
    cell->x += share * dx;
    cell->y += share * dy;
    cell->z += share * (point->z - cell->z);
    cell->height_m += share * (point->height_m - cell->height_m);
    for (int i = 0; i < 3; i++)
        cell->ray[i] += share * (point->ray[i] - cell->ray[i]);
}

/* The cloud is far larger than the cache, so each step fetches ahead for the next. */
void cell_cloud_add(struct cell_cloud *cloud, const struct cell *points, int count)
{
    uint32_t keys[CLOUD_BATCH];
    struct cell *cells[CLOUD_BATCH];
    for (int i = 0; i < count; i++) {
        keys[i] = key_of(&points[i]);
        __builtin_prefetch(&cloud->slots[home_of(keys[i])]);
    }
    for (int i = 0; i < count; i++) {
        cells[i] = keys[i] == OUT_OF_REACH ? NULL : cell_of(cloud, keys[i]);
        __builtin_prefetch(cells[i]);
    }
    for (int i = 0; i < count; i++)
        if (cells[i])
            merge(cells[i], &points[i]);
}

void cell_cloud_clear(struct cell_cloud *cloud)
{
    memset(cloud->slots, 0, sizeof cloud->slots);
    cloud->count = 0;
}

static int16_t steps_of(float metres)
{
    return (int16_t)floor_int(metres * STEPS_PER_M + 0.5F);
}

static int8_t ray_steps_of(float share)
{
    return (int8_t)floor_int(share * RAY_STEPS + 0.5F);
}

static uint8_t byte_of(float steps)
{
    return (uint8_t)min_float(max_float(steps + 0.5F, 0), UINT8_MAX);
}

struct packed_cell cell_pack(struct cell cell)
{
    return (struct packed_cell){
        steps_of(cell.x),
        steps_of(cell.y),
        steps_of(cell.z),
        byte_of(cell.height_m * HEIGHT_STEPS_PER_M),
        byte_of(cell.count),
        byte_of(cell.spread_m2 * SPREAD_STEPS_PER_M2),
        {ray_steps_of(cell.ray[0]), ray_steps_of(cell.ray[1]), ray_steps_of(cell.ray[2])}};
}

struct cell cell_unpack(struct packed_cell packed)
{
    return (struct cell){
        packed.x / STEPS_PER_M,
        packed.y / STEPS_PER_M,
        packed.z / STEPS_PER_M,
        packed.height * (1 / HEIGHT_STEPS_PER_M),
        packed.count,
        packed.spread * (1 / SPREAD_STEPS_PER_M2),
        {packed.ray[0] * (1 / RAY_STEPS), packed.ray[1] * (1 / RAY_STEPS), packed.ray[2] * (1 / RAY_STEPS)}};
}
