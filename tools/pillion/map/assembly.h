/* assembly.h: the last step for a ride and a cloud alike, from sorted points to a map. */
#pragma once

#include "storage/map_reader.h"
#include "tools/pillion/map/list.h"
#include "tools/pillion/map/tile_sorter.h"

/* Does to one tile what depends on where its points came from: sets its ways, and may add or remove cells or
 * set their heights. The cells are about origin. It is also given the older map's cells, and may only remove
 * those. */
struct tile_finisher {
    bool (*finish)(void *user, struct map_tile *tile, struct cell_cloud *cloud, struct vec3 origin,
                   struct pillion_error *error);
    void *user;
};

struct map_parts {
    struct tile_sorter *sorter;
    struct tile_finisher finisher;
    struct list lines;        /* of line_points */
    struct map_header header; /* as for map_writer_finish */
    struct map_reader *old;   /* a map in the same frame, which these parts bring up to date; or NULL */
};

/* Returns the map, in a nameless file beside the file `beside`; NULL on failure. */
struct map_reader *assemble_map(const struct map_parts *parts, const char *beside,
                                struct pillion_error *error);
