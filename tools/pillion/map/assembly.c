#include "tools/pillion/map/assembly.h"

#include <stdlib.h>

#include "tools/pillion/common/progress.h"
#include "tools/pillion/map/list.h"
#include "tools/pillion/map/outline.h"
#include "tools/pillion/map/voxeliser.h"

struct assembly {
    struct tile_sorter *sorter;
    struct tile_finisher finisher;
    struct map_writer *writer;
    struct cell_cloud *cloud;
    struct voxeliser *voxeliser;
};

static bool assemble_tile(const struct assembly *a, struct pillion_error *error)
{
    struct vec3 origin;
    if (!tile_sorter_next(a->sorter, a->cloud, &origin, error))
        return false;
    struct map_tile tile = {.x = (int16_t)tile_of(origin.x), .y = (int16_t)tile_of(origin.y)};
    if (!a->finisher.finish(a->finisher.user, &tile, a->cloud, origin, error))
        return false;
    struct tile_outline outline = {0};
    voxeliser_clear(a->voxeliser);
    for (const struct cell *cell = a->cloud->cells; cell < a->cloud->cells + a->cloud->count; cell++) {
        voxeliser_add(a->voxeliser, cell);
        outline_add(&outline, cell);
    }
    outline_write(&outline, &tile);
    const struct tile_voxel *voxels;
    const int count = voxeliser_tile(a->voxeliser, origin, &voxels);
    return count == 0 || map_writer_add(a->writer, &tile, voxels, count, error);
}

bool assemble_map(struct tile_sorter *sorter, struct tile_finisher finisher, const char *path,
                  struct map_header *header, struct pillion_error *error)
{
    const struct assembly a = {sorter, finisher, map_writer_open(path, error), calloc(1, sizeof *a.cloud),
                               voxeliser_create()};
    bool ok = a.writer && (a.cloud && a.voxeliser ? tile_sorter_sort(sorter, error) : out_of_memory(error));
    while (ok && tile_sorter_progress(sorter) < 1) {
        progress_show("making tiles", tile_sorter_progress(sorter));
        ok = assemble_tile(&a, error);
    }
    progress_clear();
    ok = ok && map_writer_finish(a.writer, header, error);
    voxeliser_destroy(a.voxeliser);
    free(a.cloud);
    map_writer_close(a.writer);
    return ok;
}
