#include "base/lanes.h"
#include "map/subtract.h"

/* Positions are whole units from a corner so far below the frame's anchor that none is negative. */
enum { UNIT_BITS = 10, VOXEL_UNITS = 1 << UNIT_BITS, QUARTER_BITS = UNIT_BITS - 2, CORNER_M = 2048 };
#define WIDEST_M 0.24F

struct points {
    LINED int pixel[VOXEL_BATCH];
    float x[VOXEL_BATCH], y[VOXEL_BATCH], z[VOXEL_BATCH], range_m[VOXEL_BATCH];
};

/* Each is some sub-cells of one voxel: 16 bits of columns, and above them 4 bits of layers. */
struct boxes {
    LINED uint32_t key[VOXEL_BATCH];
    int32_t box[VOXEL_BATCH];
};

/* What lies within a point's margin, along one axis. */
struct span {
    ints voxel;
    ints own, next_door; /* a bit for each quarter */
    ints step;           /* to the nearer neighbour: 1 or -1 */
    ints out;            /* from the voxel's middle to the margin's end */
};

/* Fills up the last vector with zeros. */
static void gather(const struct scan *scan, const int *pixels, int count, struct points *restrict points)
{
    const float *range_m = scan->sweep->range_m;
    for (long i = 0; i < count; i++) {
        const long pixel = points->pixel[i] = pixels[i];
        points->x[i] = scan->x[pixel], points->y[i] = scan->y[pixel], points->z[i] = scan->z[pixel];
        points->range_m[i] = range_m[pixel];
    }
    for (int i = count; i % LANES; i++)
        points->x[i] = points->y[i] = points->z[i] = points->range_m[i] = 0;
}

static inline struct span span_of(floats units, ints margin, int corner)
{
    const ints whole = to_ints(units), within = whole & (VOXEL_UNITS - 1), aside = within - VOXEL_UNITS / 2;
    /* Six quarters: the last of the voxel before, the four of this one, and the first of the next. */
    const ints quarters =
        (4 << ((within + margin) >> QUARTER_BITS)) - (1 << (((within - margin) >> QUARTER_BITS) + 1));
    return (struct span){.voxel = (whole >> UNIT_BITS) + corner,
                         .own = quarters >> 1 & 15,
                         .next_door = (quarters & 1) << 3 | quarters >> 5,
                         .step = aside >> 31 | 1,
                         .out = abs_ints(aside) + margin};
}

static inline void put_box(struct boxes *boxes, int i, const ints *voxel, const ints *quarters)
{
    store_ints(boxes->key + i, LANES_VOXEL_KEY(voxel[0], voxel[1], voxel[2]));
    store_ints(boxes->box + i, quarters[0] * (quarters[1] * 0x249 & 0x1111) | quarters[2] << 16);
}

/* next_door is behind the face that the tolerance reaches farthest through, and is empty if there is none. */
static void find_boxes(const struct points *points, int count, const struct subtraction *map,
                       struct boxes *restrict own, struct boxes *restrict next_door)
{
    isometry to_units = map->frame.anchor_from_points;
    for (int k = 0; k < 3; k++) {
        to_units.raw[3][k] += CORNER_M + 0.5F;
        for (int column = 0; column < 4; column++)
            to_units.raw[column][k] *= VOXEL_UNITS;
    }
    const struct lanes_isometry t = lanes_isometry_of(&to_units);
    const struct voxel_index anchor = map->frame.anchor;
    for (int i = 0; i == 0 || i < count; i += LANES) {
        const floats x = load_floats(points->x + i), y = load_floats(points->y + i),
                     z = load_floats(points->z + i);
        const floats margin_m = map->base_m + map->per_m * load_floats(points->range_m + i);
        const ints margin = to_ints(min_floats(margin_m, all_floats(WIDEST_M)) * (float)VOXEL_UNITS);
        const struct span a = span_of(lanes_along(&t, 0, x, y, z), margin, anchor.x - CORNER_M),
                          b = span_of(lanes_along(&t, 1, x, y, z), margin, anchor.y - CORNER_M),
                          c = span_of(lanes_along(&t, 2, x, y, z), margin >> 1, anchor.z - CORNER_M);
        put_box(own, i, (ints[]){a.voxel, b.voxel, c.voxel}, (ints[]){a.own, b.own, c.own});

        const ints by_z = c.out > max_ints(a.out, b.out), by_y = ~by_z & (b.out > a.out),
                   by_x = ~(by_y | by_z);
        put_box(next_door, i,
                (ints[]){a.voxel + (a.step & by_x), b.voxel + (b.step & by_y), c.voxel + (c.step & by_z)},
                (ints[]){pick_ints(by_x, a.next_door, a.own), pick_ints(by_y, b.next_door, b.own),
                         pick_ints(by_z, c.next_door, c.own)});
    }
}

/* Labels the pixels whose box holds an occupied sub-cell, and writes a mask of the others. */
static void explain(struct scan *scan, const struct voxel_table *table, const struct boxes *boxes,
                    const int *pixels, int count, int32_t *restrict unexplained)
{
    LINED int places[VOXEL_BATCH], explained[VOXEL_BATCH], explained_count = 0;
    KERNEL(voxel_table_find_all)(table, boxes->key, count, places);
    for (int i = 0; i < count; i += LANES) {
        ints low = {0}, high = {0};
#pragma GCC unroll 8
        for (int lane = 0; lane < LANES; lane++) {
            const uint64_t occupied = table->voxels[places[i + lane]].occupied;
            low[lane] = (int32_t)occupied, high[lane] = (int32_t)(occupied >> 32);
        }
        const ints box = load_ints(boxes->box + i);
        const ints columns = (low & ((box & 1 << 16) != 0)) | (low >> 16 & ((box & 2 << 16) != 0)) |
                             (high & ((box & 4 << 16) != 0)) | (high >> 16 & ((box & 8 << 16) != 0));
        const ints apart = (columns & box & 0xFFFF) == 0;
        store_ints(unexplained + i, apart);
    }
    for (int i = 0; i < count; i += LANES) {
        const unsigned touching = bits_of(~load_ints(unexplained + i) & (lanes_from(i) < count));
        pack_ints(explained + explained_count, load_ints(pixels + i), touching);
        explained_count += count_bits(touching);
    }
#pragma GCC unroll 4
    for (int i = 0; i < explained_count; i++)
        scan->label[explained[i]] = LABEL_MAP;
}

/* Keeps those that are unexplained, and whose box is not empty. Returns how many. */
static int keep_open(struct boxes *boxes, int *pixels, int count, const int32_t *unexplained)
{
    int kept = 0;
    for (int i = 0; i < count; i += LANES) {
        const ints box = load_ints(boxes->box + i);
        const unsigned open = bits_of((lanes_from(i) < count) & load_ints(unexplained + i) & (box > 0xFFFF) &
                                      ((box & 0xFFFF) > 0));
        pack_ints(boxes->key + kept, load_ints(boxes->key + i), open);
        pack_ints(boxes->box + kept, box, open);
        pack_ints(pixels + kept, load_ints(pixels + i), open);
        kept += count_bits(open);
    }
    return kept;
}

void KERNEL(subtract_pixels)(const struct subtraction *map, const int *pixels, int count, struct scan *scan)
{
    if (count <= 0)
        return;
    struct points points;
    struct boxes own, next_door;
    LINED int32_t unexplained[VOXEL_BATCH];
    gather(scan, pixels, count, &points);
    find_boxes(&points, count, map, &own, &next_door);
    explain(scan, map->voxels, &own, points.pixel, count, unexplained);
    const int open = keep_open(&next_door, points.pixel, count, unexplained);
    explain(scan, map->voxels, &next_door, points.pixel, open, unexplained);
}

void KERNEL(subtract_novel)(const struct subtraction *map, struct scan *scan)
{
    for (int i = 0, end = sweep_pixels(scan->sweep); i < end && map->voxels;) {
        int pixels[VOXEL_BATCH], count = 0;
        for (; i < end && count + LANES <= VOXEL_BATCH; i += LANES) {
            const unsigned novel = bits_of(load_bytes(scan->label + i) == LABEL_NOVEL);
            pack_ints(pixels + count, lanes_from(i), novel);
            count += count_bits(novel);
        }
        KERNEL(subtract_pixels)(map, pixels, count, scan);
    }
}
