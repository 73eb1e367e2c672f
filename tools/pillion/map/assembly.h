/* assembly.h: the last step for a ride and a cloud alike, from sorted points to the map file. */
#pragma once

#include "storage/map_writer.h"
#include "tools/pillion/map/tile_sorter.h"

/* Does to one tile what depends on where its points came from: sets its ways, and may remove cells
 * or set their heights. The cells are about origin. */
struct tile_finisher {
    bool (*finish)(void *user, struct map_tile *tile, struct cell_cloud *cloud, struct vec3 origin,
                   struct pillion_error *error);
    void *user;
};

/* header is as for map_writer_finish. */
bool assemble_map(struct tile_sorter *sorter, struct tile_finisher finisher, const char *path,
                  struct map_header *header, struct pillion_error *error);
