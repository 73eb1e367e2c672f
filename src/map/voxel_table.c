#include "map/voxel_table.h"

#include <stdlib.h>
#include <string.h>

struct voxel_table *voxel_table_create(int capacity)
{
    struct voxel_table *table = calloc(1, sizeof *table);
    if (!table)
        return NULL;
    /* With a quarter of the slots filled, the first settles nine keys in ten. The largest table is seldom so
     * full. */
    enum { MOST_BITS = 17 };
    int bits = VOXEL_LINE_BITS;
    while (1 << (bits - 2) < capacity && bits < MOST_BITS)
        bits++;
    table->capacity = capacity;
    table->slot_mask = UINT32_MAX >> (32 - bits);
    table->slot_bits = bits;
    table->slots = aligned_alloc(sizeof *table->slots << VOXEL_LINE_BITS, sizeof *table->slots << bits);
    struct voxel *blank = calloc((size_t)capacity + 1, sizeof *blank);
    table->voxels = blank ? blank + 1 : NULL;
    if (!table->slots || !table->voxels) {
        voxel_table_destroy(table);
        return NULL;
    }
    voxel_table_clear(table);
    return table;
}

void voxel_table_destroy(struct voxel_table *table)
{
    if (!table)
        return;
    free(table->slots);
    if (table->voxels)
        free(table->voxels - 1);
    free(table);
}

void voxel_table_clear(struct voxel_table *table)
{
    memset(table->slots, 0, ((size_t)table->slot_mask + 1) * sizeof *table->slots);
    table->count = 0;
}

struct voxel *voxel_table_insert(struct voxel_table *table, uint32_t key)
{
    uint16_t *slot = voxel_table_slot(table, key);
    if (!*slot) {
        if (table->count == table->capacity)
            return NULL;
        table->voxels[table->count++] = (struct voxel){.key = key};
        *slot = (uint16_t)table->count;
    }
    return &table->voxels[*slot - 1];
}

/* Moves later slots back into the gap, so that no tombstone is left to lengthen the probes. */
static void close_gap(struct voxel_table *table, uint32_t gap)
{
    const uint32_t mask = table->slot_mask;
    uint16_t *slots = table->slots;
    for (uint32_t i = gap + 1, held; (held = slots[voxel_table_index(table, i)]); i++) {
        if (((i - voxel_table_home(table, table->voxels[held - 1].key)) & mask) >= ((i - gap) & mask)) {
            slots[voxel_table_index(table, gap)] = (uint16_t)held;
            gap = i;
        }
    }
    slots[voxel_table_index(table, gap)] = 0;
}

void voxel_table_remove(struct voxel_table *table, uint32_t key)
{
    const uint32_t slot = voxel_table_seek(table, key);
    const uint16_t held = table->slots[voxel_table_index(table, slot)];
    if (!held)
        return;
    const struct voxel last = table->voxels[--table->count];
    *voxel_table_slot(table, last.key) = held;
    table->voxels[held - 1] = last;
    close_gap(table, slot);
}

void voxel_table_remove_all(struct voxel_table *table, const uint32_t *keys, int count)
{
    for (int i = 0; i < count; i++) {
        voxel_table_fetch(table, keys[i]);
        voxel_table_fetch(table, table->voxels[max_int(table->count - 1 - i, 0)].key); /* fills its gap */
    }
    for (int i = 0; i < count; i++)
        voxel_table_remove(table, keys[i]);
}
