#include "base/lanes.h"
#include "map/voxel_table.h"

/* Keys that are still being looked for. */
struct probes {
    int count;
    LINED uint32_t key[VOXEL_BATCH + LANES], slot[VOXEL_BATCH + LANES];
    int asked[VOXEL_BATCH + LANES]; /* where in the caller's list */
};

/* Writes the place that each probe's slot holds. Each step is taken for all of them before the next, and none
 * branches on what it finds, so that their cache misses overlap. */
static void read_slots(const struct voxel_table *table, struct probes *probes, int *restrict places,
                       uint32_t *restrict found)
{
    const struct voxel_table t = *table;
    const int count = probes->count;
    store_ints(probes->slot + count, all_ints(0));
    for (int i = 0; i < ((count + LANES - 1) & -LANES); i++)
        found[i] = voxel_table_index(&t, probes->slot[i]);
    for (int i = 0; i < count; i += LANES) {
        ints held = {0};
#pragma GCC unroll 8
        for (int lane = 0; lane < LANES; lane++)
            held[lane] = t.slots[found[i + lane]];
        store_ints(places + i, held - 1);
    }
    for (int i = 0; i < count; i += LANES) {
        words keys = {0};
#pragma GCC unroll 8
        for (int lane = 0; lane < LANES; lane++)
            keys[lane] = t.voxels[places[i + lane]].key;
        store_ints(found + i, (ints)keys);
    }
}

/* Keeps the probes that met another key, and moves them on to the next slot. */
static void move_on(struct probes *probes, const int *places, const uint32_t *found)
{
    const int count = probes->count;
    int left = 0;
    for (int i = 0; i < count; i += LANES) {
        const ints key = load_ints(probes->key + i), slot = load_ints(probes->slot + i),
                   asked = load_ints(probes->asked + i);
        const unsigned others =
            bits_of((load_ints(places + i) >= 0) & (load_ints(found + i) != key) & (lanes_from(i) < count));
        pack_ints(probes->key + left, key, others);
        pack_ints(probes->slot + left, slot + 1, others);
        pack_ints(probes->asked + left, asked, others);
        left += count_bits(others);
    }
    probes->count = left;
}

void KERNEL(voxel_table_find_all)(const struct voxel_table *table, const uint32_t *keys, int count,
                                  int *restrict places)
{
    const struct voxel_table t = *table;
    struct probes probes;
    probes.count = count;
    for (int i = 0; i < count; i++) {
        probes.key[i] = keys[i];
        probes.slot[i] = voxel_table_home(&t, keys[i]);
        probes.asked[i] = i;
    }
    LINED uint32_t found[VOXEL_BATCH];
    read_slots(table, &probes, places, found);
    move_on(&probes, places, found);
    while (probes.count > 0) {
        int further[VOXEL_BATCH];
        read_slots(table, &probes, further, found);
        for (int i = 0; i < probes.count; i++)
            places[probes.asked[i]] = further[i];
        move_on(&probes, further, found);
    }
}
