#include "tools/pillion/map/cloud_map.h"

#include <errno.h>
#include <string.h>

#include "tools/pillion/map/assembly.h"
#include "tools/pillion/map/outline.h"
#include "tools/pillion/map/pcd_reader.h"

enum { COLUMNS = TILE_M * TILE_M, LEAST_OPEN_COLUMNS = 24, GROUND_REACH = 2 };

static const double ORIGIN_STEP_M = 1000;
/* A road's grade, and what a cell may lie above its square metre's floor and still be ground. */
static const float MOST_GRADE = 0.2F, GROUND_M = 0.2F;
static const float HEADROOM_M = 2.2F;
/* Farther below its neighbours than this, a floor is a stray reflection. */
static const float PIT_M = 0.6F;

struct import {
    const char *name;
    struct tile_sorter *sorter;
    struct map_header *header;
    struct cloud_summary *summary;
};

static bool add_point(void *user, struct vec3 p, double step_m, struct pillion_error *error)
{
    struct import *import = user;
    struct cloud_summary *summary = import->summary;
    struct vec3 *origin = &import->header->origin;
    if (p.x == 0 && p.y == 0 && p.z == 0)
        return true;
    if (summary->points++ == 0 && vec3_norm(p) < 1e8)
        *origin = vec3_scale((struct vec3){trunc(p.x / ORIGIN_STEP_M), trunc(p.y / ORIGIN_STEP_M), 0},
                             ORIGIN_STEP_M);
    summary->step_m = fmax(summary->step_m, step_m);
    if (!tile_sorter_reaches(vec3_sub(p, *origin)))
        return error_set(
            error,
            "%s: the point (%g, %g, %g) is out of reach: a map extends %d km from the first point, "
            "and 30 km up or down. The cloud must be in metres, with z up",
            import->name, p.x, p.y, p.z, MAP_REACH_TILES * TILE_M / 1000);
    return tile_sorter_add(import->sorter, vec3_sub(p, *origin), (struct cell){.count = 1}, error);
}

static int column_of(const struct cell *cell)
{
    return floor_int(cell->y + 0.5F) * TILE_M + floor_int(cell->x + 0.5F);
}

struct around {
    int count, level; /* neighbours with a floor, and those of them not far above this one */
    float ground_z;   /* the highest that the ground can be, given their floors */
};

static struct around look_around(const float floors[COLUMNS], int column)
{
    const int x = column % TILE_M, y = column / TILE_M;
    struct around around = {.ground_z = floors[column]};
    for (int v = max_int(y - GROUND_REACH, 0); v <= min_int(y + GROUND_REACH, TILE_M - 1); v++)
        for (int u = max_int(x - GROUND_REACH, 0); u <= min_int(x + GROUND_REACH, TILE_M - 1); u++) {
            const float z = floors[v * TILE_M + u];
            if (isinf(z) || (u == x && v == y))
                continue;
            around.count++;
            around.level += z < floors[column] + PIT_M;
            around.ground_z =
                min_float(around.ground_z, z + MOST_GRADE * hypotf((float)(u - x), (float)(v - y)));
        }
    return around;
}

/* The ground under each square metre: its lowest cell, unless that is a roof's, which its neighbours show. */
static void find_ground(const struct cell_cloud *cloud, float ground[COLUMNS])
{
    float lowest[COLUMNS], floors[COLUMNS];
    for (int i = 0; i < COLUMNS; i++)
        lowest[i] = INFINITY;
    for (const struct cell *cell = cloud->cells; cell < cloud->cells + cloud->count; cell++)
        lowest[column_of(cell)] = min_float(lowest[column_of(cell)], cell->z);
    for (int i = 0; i < COLUMNS; i++) {
        const struct around around = look_around(lowest, i);
        floors[i] = around.count >= 8 && around.level < 2 ? INFINITY : lowest[i];
    }
    for (int i = 0; i < COLUMNS; i++)
        ground[i] = look_around(floors, i).ground_z;
}

/* A cloud has no path, so a bike may be wherever there is open ground. */
static bool label_tile(void *user, struct map_tile *tile, struct cell_cloud *cloud, struct vec3 origin,
                       struct pillion_error *error)
{
    (void)origin, (void)error;
    struct import *import = user;
    float ground[COLUMNS];
    find_ground(cloud, ground);
    int ground_cells[COLUMNS] = {0};
    bool blocked[COLUMNS] = {false};
    for (struct cell *cell = cloud->cells; cell < cloud->cells + cloud->count; cell++) {
        const int column = column_of(cell);
        const float height_m = cell->z - ground[column];
        cell->height_m = height_m > GROUND_M ? height_m : 0;
        cell->count = height_m < -PIT_M ? 0 : cell->count;
        ground_cells[column] += cell_is_ground(cell);
        blocked[column] |= cell_stands(cell) && cell->height_m < HEADROOM_M;
    }
    for (int strip = 0; strip < TILE_STRIPS; strip++) {
        int open = 0;
        for (int i = strip * STRIP_M * TILE_M; i < (strip + 1) * STRIP_M * TILE_M; i++)
            open += ground_cells[i] >= 3 && !blocked[i];
        tile->ways[strip] = open >= LEAST_OPEN_COLUMNS ? ALL_WAYS : 0;
        import->summary->ridable_strips += open >= LEAST_OPEN_COLUMNS;
    }
    return true;
}

bool cloud_map_write(const char *cloud_path, const char *path, struct map_header *header,
                     struct cloud_summary *summary, struct pillion_error *error)
{
    *header = (struct map_header){0};
    *summary = (struct cloud_summary){0};
    FILE *file = fopen(cloud_path, "rbe");
    if (!file)
        return error_set(error, "%s: %s", cloud_path, strerror(errno));
    struct import import = {cloud_path, tile_sorter_open(path, error), header, summary};
    const bool ok =
        import.sorter && pcd_read(file, cloud_path, (struct pcd_visitor){add_point, &import}, error) &&
        assemble_map(import.sorter, (struct tile_finisher){label_tile, &import}, path, header, error);
    tile_sorter_close(import.sorter);
    fclose(file);
    return ok;
}
