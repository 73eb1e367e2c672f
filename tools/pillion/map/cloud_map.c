#include "tools/pillion/map/cloud_map.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "tools/pillion/common/progress.h"
#include "tools/pillion/map/assembly.h"
#include "tools/pillion/map/cloud_fill.h"
#include "tools/pillion/map/cloud_ground.h"
#include "tools/pillion/map/cloud_survey.h"
#include "tools/pillion/map/outline.h"
#include "tools/pillion/map/pcd_reader.h"

enum { LEAST_OPEN_COLUMNS = 24, POINTS_PER_PROGRESS = 1 << 18 };

static const double ORIGIN_STEP_M = 1000;
static const float HEADROOM_M = 2.2F;

struct import {
    const char *name;
    struct map_parts parts;
    struct cloud_summary *summary;
    struct cloud_survey survey;
};

static bool add_point(void *user, struct vec3 p, double step_m, struct pillion_error *error)
{
    struct import *import = user;
    struct cloud_summary *summary = import->summary;
    struct vec3 *origin = &import->parts.header.origin;
    if (p.x == 0 && p.y == 0 && p.z == 0)
        return true;
    if (summary->points++ == 0 && vec3_norm(p) < 1e8)
        *origin = vec3_scale((struct vec3){trunc(p.x / ORIGIN_STEP_M), trunc(p.y / ORIGIN_STEP_M), 0},
                             ORIGIN_STEP_M);
    if (summary->points % POINTS_PER_PROGRESS == 0)
        progress_show(import->name, -1);
    summary->step_m = fmax(summary->step_m, step_m);
    cloud_survey_add(&import->survey, p);
    if (!tile_sorter_reaches(vec3_sub(p, *origin)))
        return error_set(
            error,
            "%s: the point (%g, %g, %g) is out of reach: a map extends %d km from the first point, "
            "and 30 km up or down. The cloud must be in metres, not millimetres, with z up",
            import->name, p.x, p.y, p.z, MAP_REACH_TILES * TILE_M / 1000);
    return tile_sorter_add(import->parts.sorter, vec3_sub(p, *origin), (struct cell){.count = 1}, error);
}

/* A cloud has no path, so a bike may be wherever there is open ground. */
static bool label_tile(void *user, struct map_tile *tile, struct cell_cloud *cloud, struct vec3 origin,
                       struct pillion_error *error)
{
    (void)origin;
    struct import *import = user;
    if (!cloud_fill(cloud))
        return out_of_memory(error);
    cloud_ground_label(cloud);
    int ground_cells[TILE_COLUMNS] = {0};
    bool blocked[TILE_COLUMNS] = {false};
    for (const struct cell *cell = cloud->cells; cell < cloud->cells + cloud->count; cell++) {
        ground_cells[cell_column(cell)] += cell->count > 0 && cell_is_ground(cell);
        blocked[cell_column(cell)] |= cell_stands(cell) && cell->height_m < HEADROOM_M;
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

static bool read_cloud(struct import *import, const char *path, struct pillion_error *error)
{
    FILE *file = fopen(path, "rbe");
    if (!file)
        return error_set(error, "%s: %s", path, strerror(errno));
    import->name = path;
    const bool ok = pcd_read(file, path, (struct pcd_visitor){add_point, import}, error);
    progress_clear();
    fclose(file);
    return ok;
}

struct map_reader *cloud_map_make(char *const *paths, int count, const char *beside,
                                  struct cloud_summary *summary, struct pillion_error *error)
{
    *summary = (struct cloud_summary){0};
    struct import *import = calloc(1, sizeof *import);
    if (!import) {
        out_of_memory(error);
        return NULL;
    }
    import->summary = summary;
    import->parts = (struct map_parts){.sorter = tile_sorter_open(beside, error), .finisher = {
                                           label_tile,
                                           import
                                       }};
    bool ok = import->parts.sorter;
    for (int i = 0; ok && i < count; i++)
        ok = read_cloud(import, paths[i], error);
    if (ok && cloud_survey_in_millimetres(&import->survey)) {
        const struct vec3 size = vec3_sub(import->survey.high, import->survey.low);
        ok = error_set(error,
                       "%s: the cloud measures %.0f by %.0f by %.0f, so it seems to be in millimetres; "
                       "divide it by 1000 to give metres",
                       paths[0], size.x, size.y, size.z);
    }
    summary->wrong_up = cloud_survey_wrong_up(&import->survey);
    struct map_reader *map = ok ? assemble_map(&import->parts, beside, error) : NULL;
    tile_sorter_close(import->parts.sorter);
    free(import);
    return map;
}
