#include "tools/pillion/map/assembly.h"

#include <stdlib.h>

#include "storage/map_writer.h"
#include "tools/pillion/common/progress.h"
#include "tools/pillion/map/old_tile.h"
#include "tools/pillion/map/outline.h"
#include "tools/pillion/map/spill.h"
#include "tools/pillion/map/voxeliser.h"

struct assembly {
    const struct map_parts *parts;
    struct map_writer *writer;
    struct voxeliser *voxeliser;
    int next_old; /* the older map's first tile that is still to be written */
    struct cell_cloud cloud, old_cells;
    struct old_tile old;
};

/* INT64_MAX when there is none. */
static int64_t next_old_order(const struct assembly *a)
{
    const struct map_source *old = map_reader_source(a->parts->old);
    if (!old || a->next_old == old->index.count)
        return INT64_MAX;
    return tile_order(old->index.tiles[a->next_old].x, old->index.tiles[a->next_old].y);
}

static bool read_old(struct assembly *a, struct pillion_error *error)
{
    return old_tile_read(&a->old, a->parts->old, a->next_old++) ||
           error_set(error, "the older map's tile at %d, %d cannot be read", a->old.entry.x * TILE_M,
                     a->old.entry.y * TILE_M);
}

static bool write_old(const struct assembly *a, struct pillion_error *error)
{
    return a->old.count == 0 || map_writer_add(a->writer, &a->old.entry, a->old.voxels, a->old.count, error);
}

static bool carry_over_before(struct assembly *a, int64_t order, struct pillion_error *error)
{
    while (next_old_order(a) < order)
        if (!read_old(a, error) || !write_old(a, error))
            return false;
    return true;
}

static bool sift_old(struct assembly *a, struct vec3 origin, struct pillion_error *error)
{
    const struct tile_finisher finisher = a->parts->finisher;
    if (!read_old(a, error))
        return false;
    old_tile_list_cells(&a->old, origin, &a->old_cells);
    if (!finisher.finish(finisher.user, &a->old.entry, &a->old_cells, origin, error))
        return false;
    old_tile_remove_cells(&a->old, &a->old_cells);
    return true;
}

static bool assemble_tile(struct assembly *a, struct pillion_error *error)
{
    const struct tile_finisher finisher = a->parts->finisher;
    struct vec3 origin;
    if (!tile_sorter_next(a->parts->sorter, &a->cloud, &origin, error))
        return false;
    struct map_tile tile = {.x = (int16_t)tile_of(origin.x), .y = (int16_t)tile_of(origin.y)};
    if (!carry_over_before(a, tile_order(tile.x, tile.y), error) ||
        !finisher.finish(finisher.user, &tile, &a->cloud, origin, error))
        return false;
    struct tile_outline outline = {0};
    voxeliser_clear(a->voxeliser);
    for (const struct cell *cell = a->cloud.cells; cell < a->cloud.cells + a->cloud.count; cell++) {
        voxeliser_add(a->voxeliser, cell);
        outline_add(&outline, cell);
    }
    outline_write(&outline, &tile);
    const struct tile_voxel *voxels;
    const int count = voxeliser_tile(a->voxeliser, origin, &voxels);
    if (next_old_order(a) != tile_order(tile.x, tile.y))
        return count == 0 || map_writer_add(a->writer, &tile, voxels, count, error);
    if (!sift_old(a, origin, error))
        return false;
    old_tile_merge(&a->old, &tile, voxels, count);
    return write_old(a, error);
}

static bool write_map(struct assembly *a, struct pillion_error *error)
{
    const struct map_parts *parts = a->parts;
    bool ok = tile_sorter_sort(parts->sorter, error);
    while (ok && tile_sorter_progress(parts->sorter) < 1) {
        progress_show("making tiles", tile_sorter_progress(parts->sorter));
        ok = assemble_tile(a, error);
    }
    progress_clear();
    const struct map_lines old = parts->old ? map_reader_source(parts->old)->lines : (struct map_lines){0};
    struct map_header header = parts->header;
    return ok && carry_over_before(a, INT64_MAX, error) &&
           map_writer_add_lines(a->writer, old.points, old.count, error) &&
           map_writer_add_lines(a->writer, parts->lines.items, parts->lines.count, error) &&
           map_writer_finish(a->writer, &header, error);
}

struct map_reader *assemble_map(const struct map_parts *parts, const char *beside,
                                struct pillion_error *error)
{
    FILE *file = nameless_file(beside, error);
    if (!file)
        return NULL;
    struct assembly *a = calloc(1, sizeof *a);
    struct map_writer *writer = map_writer_open(file, beside, error);
    struct voxeliser *voxeliser = voxeliser_create();
    bool ok = false;
    if (a && writer && voxeliser) {
        a->parts = parts, a->writer = writer, a->voxeliser = voxeliser;
        ok = write_map(a, error);
    } else {
        out_of_memory(error);
    }
    voxeliser_destroy(voxeliser);
    map_writer_close(writer);
    free(a);
    if (ok)
        return map_reader_adopt(file, beside, MAP_REPLAY, error);
    fclose(file);
    return NULL;
}
