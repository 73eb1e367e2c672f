#include "map/subtract.h"

#include <string.h>

#include "map/subtract_kernel.h"

static bool touches(const struct voxel *voxel, uint32_t box)
{
    const uint64_t layers = ((box >> 16) * UINT64_C(0x200040008001)) & UINT64_C(0x1000100010001);
    return voxel->occupied & (box & 0xFFFFU) * layers;
}

/* Takes pixels from *next on until the batch is nearly full. Eight labels are tested at once, as the bytes of
 * a word, since most runs of eight are all road or all sky. */
static int novel_pixels(const struct scan *scan, int *next, int *pixels)
{
    const uint64_t ones = UINT64_C(0x0101010101010101);
    const int end = sweep_pixels(scan->sweep);
    int count = 0, first = *next;
    for (; first < end && count <= VOXEL_BATCH - 8; first += 8) {
        uint64_t labels;
        memcpy(&labels, scan->label + first, sizeof labels);
        labels ^= ones * LABEL_NOVEL;
        if (!((labels - ones) & ~labels & ones << 7))
            continue;
        for (int i = first; i < first + 8; i++) {
            pixels[count] = i;
            count += scan->label[i] == LABEL_NOVEL;
        }
    }
    *next = first;
    return count;
}

/* Whether a point is explained cannot be foretold, so nothing here branches on it. */
static void label_batch(struct scan *scan, const struct voxel_table *voxels, const uint32_t *keys,
                        struct subtract_boxes *boxes, int *pixels, int count)
{
    int found[VOXEL_BATCH];
    voxel_table_find_all(voxels, keys, count, found);
    for (int i = 0; i < count; i++)
        __builtin_prefetch(&voxels->voxels[found[i]].occupied);
    int left = 0;
    for (int i = 0; i < count; i++) {
        const bool explained = touches(&voxels->voxels[found[i]], boxes->own[i]);
        const uint32_t next_door = boxes->next_door[i];
        scan->label[pixels[i]] = (uint8_t)(LABEL_NOVEL + explained * (LABEL_MAP - LABEL_NOVEL));
        pixels[left] = pixels[i];
        boxes->next_door[left] = next_door;
        boxes->next_door_key[left] = boxes->next_door_key[i];
        left += !explained & (next_door != 0);
    }
    voxel_table_find_all(voxels, boxes->next_door_key, left, found);
    for (int i = 0; i < left; i++)
        scan->label[pixels[i]] =
            touches(&voxels->voxels[found[i]], boxes->next_door[i]) ? LABEL_MAP : LABEL_NOVEL;
}

void subtract(struct scan *scan, const struct voxel_table *voxels, struct pose map_from_world,
              struct subtract_tolerance tolerance, bool vector)
{
    const struct voxel_frame frame = voxel_frame_of_scan(scan, map_from_world);
    int pixels[VOXEL_BATCH];
    for (int next = 0, count; (count = novel_pixels(scan, &next, pixels)) > 0;) {
        struct voxel_places places;
        struct subtract_boxes boxes;
        float range_m[VOXEL_BATCH];
        voxel_place_pixels(&frame, scan, pixels, count, vector, &places);
        for (int i = 0; i < count; i++)
            range_m[i] = scan->sweep->range_m[pixels[i]];
        KERNEL_PICK(vector, subtract_box)(&places, range_m, count, tolerance, &boxes);
        label_batch(scan, voxels, places.key, &boxes, pixels, count);
    }
}
