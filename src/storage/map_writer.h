/* map_writer.h: writes a map file a tile at a time. Only the directory is kept in memory. */
#pragma once

#include <stdio.h>

#include "map/tile_codec.h"
#include "storage/map_format.h"

struct map_writer;

/* Borrows an empty, seekable stream, and its name for messages. Returns NULL when out of memory. */
struct map_writer *map_writer_open(FILE *stream, const char *name, struct pillion_error *error);
void map_writer_close(struct map_writer *writer);

/* Tiles come in the order of the index. */
bool map_writer_add(struct map_writer *writer, const struct map_tile *tile, const struct tile_voxel *voxels,
                    int count, struct pillion_error *error);

/* After the last tile. Each call carries on from the one before. */
bool map_writer_add_lines(struct map_writer *writer, const struct line_point *points, int count,
                          struct pillion_error *error);

/* The caller sets origin, length_m and loops_closed; the rest of header is filled in. */
bool map_writer_finish(struct map_writer *writer, struct map_header *header, struct pillion_error *error);
