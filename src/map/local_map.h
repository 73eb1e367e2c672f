/* local_map.h: a rolling map of the bike's surroundings, made from its own sweeps.
 *
 * Every surface serves for matching at once. Only what has stood still for about two seconds becomes
 * `occupied`, and so is subtracted. The map keeps a fixed number of voxels, and shrinks its reach to fit. */
#pragma once

#include "map/sample.h"
#include "map/voxel_table.h"

struct local_map;

/* About how many points are taken from a sweep. */
enum local_map_effort {
    LOCAL_MAP_LEAN_STANDBY = 2400, /* as the next, among many landmarks, and in only some of the sweeps */
    LOCAL_MAP_STANDBY = 4000,      /* enough to take over from a prior map */
    LOCAL_MAP_LEAN_FAST = 4200,    /* as the next, at a speed at which every sweep is mapped */
    LOCAL_MAP_LEAN = 6000,         /* as the next, among many landmarks */
    LOCAL_MAP_STEADIED = 7000,     /* as the next, with an IMU */
    LOCAL_MAP_USUAL = 9000,
    LOCAL_MAP_FIRST = 40000, /* makes a map of one sweep */
};

/* Returns NULL when out of memory. */
struct local_map *local_map_create(bool vector);
void local_map_destroy(struct local_map *map);
void local_map_clear(struct local_map *map);

const struct voxel_table *local_map_voxels(const struct local_map *map);

/* Draws the sample that local_map_add will take from this sweep, if its effort is the same. Matching shares
 * it, which spares a pass over the sweep. It lasts until local_map_add. */
const struct sample_picks *local_map_draw(struct local_map *map, const struct sweep *sweep,
                                          enum local_map_effort effort, struct sample_manner manner);

/* Adds a sample of the scan, and drops some of the voxels that were left behind. LABEL_GROUND serves for
 * matching only. LABEL_MOVING wipes its place and keeps it bare for a while. road_up is the road's normal
 * under the bike, in the world. */
void local_map_add(struct local_map *map, const struct scan *scan, struct pose map_from_world,
                   struct vec3 road_up, enum local_map_effort effort);
