#include "tools/pillion/export/pcd.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/matrix.h"
#include "map/tile_codec.h"
#include "storage/map_reader.h"
#include "storage/safe_file.h"
#include "tools/pillion/common/progress.h"

/* Beyond this a float steps by more than a centimetre. */
static const double FLOAT_REACH_M = 131072;

/* VIEWPOINT does not merely describe: PCL's viewer moves the points by it. */
static void write_header(FILE *file, const char *fields, uint64_t count, struct vec3 offset)
{
    fprintf(file, "# .PCD v0.7 - Point Cloud Data file format\nVERSION 0.7\n%s", fields);
    fprintf(file, "WIDTH %" PRIu64 "\nHEIGHT 1\n", count);
    fprintf(file, "VIEWPOINT %.0f %.0f %.0f 1 0 0 0\n", offset.x, offset.y, offset.z);
    fprintf(file, "POINTS %" PRIu64 "\nDATA binary\n", count);
}

/* Always in 4 bytes: before 1.15, PCL loads a point with 8-byte coordinates as zeros. */
static void write_position(FILE *file, struct vec3 p)
{
    fwrite((float[]){(float)p.x, (float)p.y, (float)p.z}, sizeof(float), 3, file);
}

/* One point per sub-cell: moved on to the surface if the voxel is flat, and there for the ground too, which
 * has no occupied sub-cells. Returns how many offsets it wrote. */
static int voxel_points(const struct tile_voxel *voxel, struct vec3 offsets[64])
{
    const float *c = voxel->shape.covariance;
    const struct vec3 mean = {voxel->shape.mean[0], voxel->shape.mean[1], voxel->shape.mean[2]};
    double variance[3], axes[3][3];
    matrix_eigen(3, (double[]){c[0], c[1], c[2], c[1], c[3], c[4], c[2], c[4], c[5]}, variance, axes[0]);
    const bool flat = variance[0] < square(0.04) && variance[1] > square(0.1);
    const struct vec3 normal = {axes[0][0], axes[0][1], axes[0][2]};
    const double half_pixel_m = 0.1251 * fmax(fabs(normal.x), fmax(fabs(normal.y), fabs(normal.z)));
    int count = 0;
    for (int bit = 0; bit < 64; bit++) {
        const struct vec3 centre = {0.25 * (bit & 3) - 0.375, 0.25 * (bit >> 2 & 3) - 0.375,
                                    0.25 * (bit >> 4) - 0.375};
        const double off_m = flat ? vec3_dot(vec3_sub(centre, mean), normal) : 0;
        if (voxel->occupied ? voxel->occupied >> bit & 1 : flat && fabs(off_m) < half_pixel_m)
            offsets[count++] = vec3_sub(centre, vec3_scale(normal, off_m));
    }
    if (count == 0)
        offsets[count++] = mean;
    return count;
}

/* Counts the map's points, and writes them unless file is NULL. */
static uint64_t visit_map(struct map_reader *reader, FILE *file, struct vec3 offset, int *damaged_tiles)
{
    const struct map_index *index = &map_reader_source(reader)->index;
    const struct vec3 origin = vec3_sub(index->origin, offset);
    uint64_t count = 0;
    *damaged_tiles = 0;
    for (int i = 0; i < index->count; i++) {
        progress_show(file ? "writing points" : "counting points", (double)i / index->count);
        struct tile_bytes bytes;
        struct tile_decoder decoder;
        if (!map_reader_tile(reader, i, &bytes) || !tile_decode_begin(&decoder, &index->tiles[i], bytes)) {
            ++*damaged_tiles;
            continue;
        }
        for (struct tile_voxel voxel; tile_decode_next(&decoder, &voxel);) {
            struct vec3 offsets[64];
            const int points = voxel_points(&voxel, offsets);
            for (int p = 0; file && p < points; p++)
                write_position(file, vec3_add(vec3_add(origin, voxel_centre(voxel.at)), offsets[p]));
            count += (uint64_t)points;
        }
    }
    progress_clear();
    return count;
}

/* What to take from a map's coordinates so that floats can hold them: nothing, or whole kilometres. */
static struct vec3 offset_for_floats(const struct map_index *index)
{
    struct vec3 middle = index->origin;
    for (const struct map_tile *tile = index->tiles; tile < index->tiles + index->count; tile++)
        middle =
            vec3_add(middle, vec3_scale((struct vec3){tile->x, tile->y, 0}, (double)TILE_M / index->count));
    if (vec3_norm(middle) < FLOAT_REACH_M)
        return (struct vec3){0, 0, 0};
    return (struct vec3){1000 * round(middle.x / 1000), 1000 * round(middle.y / 1000),
                         fabs(middle.z) < FLOAT_REACH_M ? 0 : 1000 * round(middle.z / 1000)};
}

bool pcd_write_map(const char *map_path, const char *path, struct pillion_error *error)
{
    struct map_reader *reader = map_reader_open(map_path, MAP_REPLAY, error);
    struct safe_file file;
    if (!reader || !safe_file_open(&file, path, error)) {
        map_reader_close(reader);
        return false;
    }
    const struct vec3 offset = offset_for_floats(&map_reader_source(reader)->index);
    int damaged_tiles;
    write_header(file.stream, "FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\n",
                 visit_map(reader, NULL, offset, &damaged_tiles), offset);
    visit_map(reader, file.stream, offset, &damaged_tiles);
    if (vec3_norm(offset) > 0)
        fprintf(stderr,
                "note: %s: add its VIEWPOINT, %.0f %.0f %.0f, to each point for the map's coordinates\n",
                path, offset.x, offset.y, offset.z);
    map_reader_close(reader);
    if (damaged_tiles)
        fprintf(stderr, "%s: left out %d damaged tiles\n", map_path, damaged_tiles);
    return safe_file_commit(&file, error);
}

bool pcd_write_scan(const struct scan *scan, const char *path, struct pillion_error *error)
{
    struct safe_file file;
    if (!safe_file_open(&file, path, error))
        return false;
    const struct sweep *sweep = scan->sweep;
    uint64_t count = 0;
    for (int i = 0; i < sweep_pixels(sweep); i++)
        count += scan->label[i] != LABEL_NONE;
    write_header(file.stream,
                 "FIELDS x y z intensity ring label\nSIZE 4 4 4 4 2 4\nTYPE F F F F U U\nCOUNT 1 1 1 1 1 1\n",
                 count, (struct vec3){0, 0, 0});
    for (int i = 0; i < sweep_pixels(sweep); i++) {
        if (scan->label[i] == LABEL_NONE)
            continue;
        write_position(file.stream,
                       vec3_add(scan->origin, (struct vec3){scan->x[i], scan->y[i], scan->z[i]}));
        fwrite(&(float){sweep->intensity[i]}, sizeof(float), 1, file.stream);
        fwrite(&(uint16_t){(uint16_t)(i % sweep->stride)}, sizeof(uint16_t), 1, file.stream);
        fwrite(&(uint32_t){scan->label[i]}, sizeof(uint32_t), 1, file.stream);
    }
    return safe_file_commit(&file, error);
}
