/* voxel_table.h: voxels by key, in a flat hash table of fixed capacity. */
#pragma once

#include <stddef.h>

#include "base/kernel.h"
#include "map/voxel.h"

enum { VOXEL_BATCH = 256, VOXEL_TABLE_MOST = UINT16_MAX };

/* Read the fields freely; change them through the functions. */
struct voxel_table {
    struct voxel
        *voxels; /* the first count are in use; voxels[-1] is blank, and stands for any that is absent */
    int count, capacity;
    uint16_t *slots; /* a voxel's place in the array, plus one; 0 in an empty slot */
    uint32_t slot_mask;
    int slot_bits;
};

/* capacity is at most VOXEL_TABLE_MOST. Returns NULL when out of memory. */
struct voxel_table *voxel_table_create(int capacity);
void voxel_table_destroy(struct voxel_table *table);
void voxel_table_clear(struct voxel_table *table);

/* The voxel with this key. A new one is zero but for its key, and comes last in the array. NULL when full. */
struct voxel *voxel_table_insert(struct voxel_table *table, uint32_t key);

/* The last voxel of the array moves into the gap. An absent key is ignored. */
void voxel_table_remove(struct voxel_table *table, uint32_t key);

/* The same for several keys, and quicker. */
void voxel_table_remove_all(struct voxel_table *table, const uint32_t *keys, int count);

/* For each of up to VOXEL_BATCH keys its voxel's place in the array, or -1. places has room for VOXEL_BATCH.
 * Several times as fast as finding them one by one. */
KERNEL_DECLARE(void, voxel_table_find_all,
               (const struct voxel_table *table, const uint32_t *keys, int count, int *places));

/* A cache line of slots serves a brick of 4 by 4 by 2 voxels, since neighbours are wanted together. A probe
 * goes on in the next line. So slots are numbered with the line in the low bits, and above them the place in
 * it. */
enum { VOXEL_LINE_BITS = 5, VOXEL_IN_BRICK = 0x1003003 };

static inline uint32_t voxel_table_home(const struct voxel_table *table, uint32_t key)
{
    const uint32_t brick = key & ~(uint32_t)VOXEL_IN_BRICK,
                   within = key << 30 | (key << 16 & 3U << 28) | (key << 3 & 1U << 27);
    return (((brick ^ brick >> 15) * 0x9E3779B1U) ^ within) >> (32 - table->slot_bits);
}

/* Where in the array a slot lies, whose number may have run past the last. */
static inline uint32_t voxel_table_index(const struct voxel_table *table, uint32_t number)
{
    number &= table->slot_mask;
    return (number << VOXEL_LINE_BITS | number >> (table->slot_bits - VOXEL_LINE_BITS)) & table->slot_mask;
}

/* Asks for a key's first slot before it is needed. */
static inline void voxel_table_fetch(const struct voxel_table *table, uint32_t key)
{
    __builtin_prefetch(&table->slots[voxel_table_index(table, voxel_table_home(table, key))]);
}

/* The number of the slot that holds the key, or else of the empty one where it would go. */
static inline uint32_t voxel_table_seek(const struct voxel_table *table, uint32_t key)
{
    for (uint32_t number = voxel_table_home(table, key);; number++) {
        const int held = table->slots[voxel_table_index(table, number)];
        if (!held || table->voxels[held - 1].key == key)
            return number;
    }
}

static inline uint16_t *voxel_table_slot(const struct voxel_table *table, uint32_t key)
{
    return &table->slots[voxel_table_index(table, voxel_table_seek(table, key))];
}

/* NULL when absent. The pointer lasts until the next removal. */
static inline const struct voxel *voxel_table_find(const struct voxel_table *table, uint32_t key)
{
    const int number = *voxel_table_slot(table, key);
    return number ? &table->voxels[number - 1] : NULL;
}
