#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "storage/map_reader.h"
#include "storage/map_writer.h"
#include "support/unit.h"

/* Written by the first release from a cloud at (500000, 5400000): two square metres of ground at z 100.1, a
 * wall above the first at x 0.2, and 40 m east a square metre of ground at z 99.8. Never write it again. */
#define FIXTURE PILLION_SOURCE_DIR "/tests/storage/version1.map"

struct bytes {
    uint8_t data[1024];
    size_t size;
};

static struct bytes fixture(void)
{
    struct bytes bytes;
    FILE *file = fopen(FIXTURE, "rb");
    assert_non_null(file);
    bytes.size = fread(bytes.data, 1, sizeof bytes.data, file);
    fclose(file);
    return bytes;
}

static struct map_reader *open_bytes(struct bytes *bytes, struct pillion_error *error)
{
    return map_reader_adopt(fmemopen(bytes->data, bytes->size, "rb"), "town.map", MAP_REPLAY, error);
}

static int read_voxels(struct map_reader *reader, int tile, struct tile_voxel *voxels)
{
    struct tile_bytes bytes;
    struct tile_decoder decoder;
    assert_true(map_reader_tile(reader, tile, &bytes));
    assert_true(tile_decode_begin(&decoder, &map_reader_source(reader)->index.tiles[tile], bytes));
    int count = 0;
    while (tile_decode_next(&decoder, &voxels[count]))
        count++;
    return count;
}

static void version_1_stays_readable(void **state)
{
    (void)state;
    struct map_reader *reader = map_reader_open(FIXTURE, MAP_REPLAY, NULL);
    assert_non_null(reader);
    const struct map_index *index = &map_reader_source(reader)->index;
    assert_near(index->origin.x, 500000, 0);
    assert_near(index->origin.y, 5400000, 0);
    assert_int_equal(index->count, 2);
    assert_int_equal(index->tiles[0].outline[0], 1);
    assert_int_equal(map_index_find(index, 1, 0), 1);
    assert_int_equal(map_index_find(index, 0, 1), -1);

    struct tile_voxel voxels[8];
    assert_int_equal(read_voxels(reader, 0, voxels), 3);
    assert_int_equal(voxels[0].at.z, 100);
    assert_near(voxels[0].shape.mean[2], 0.1, 0.005);
    assert_int_equal(voxels[0].occupied, 0);
    assert_int_equal(voxels[1].at.z, 101);
    assert_near(voxels[1].shape.mean[0], 0.2, 0.005);
    assert_near(voxels[1].shape.covariance[0], 0, 1e-4);
    assert_near(voxels[1].shape.covariance[3], 1.0 / 12, 0.01);
    assert_int_equal(voxels[1].occupied, 0x4444444444444444);
    assert_int_equal(read_voxels(reader, 1, voxels), 1);
    assert_int_equal(voxels[0].at.x, 40);
    assert_near(voxels[0].shape.mean[2], -0.2, 0.005);
    map_reader_close(reader);
}

static void a_file_cut_anywhere_is_called_cut(void **state)
{
    (void)state;
    for (struct bytes bytes = fixture(); --bytes.size > 0;) {
        struct pillion_error error;
        assert_null(open_bytes(&bytes, &error));
        assert_non_null(strstr(error.text, "town.map: the map is cut short"));
    }
}

static void a_flipped_bit_costs_one_tile_or_is_called_damage(void **state)
{
    (void)state;
    const struct bytes sound = fixture();
    for (size_t at = MAP_MAGIC_BYTES; at < sound.size; at++) {
        struct bytes bytes = sound;
        bytes.data[at] ^= 1 << at % 8;
        struct pillion_error error;
        struct map_reader *reader = open_bytes(&bytes, &error);
        struct tile_bytes tile;
        if (at >= MAP_HEADER_BYTES && at < sound.size - (size_t)2 * MAP_ENTRY_BYTES) {
            assert_int_equal(map_reader_tile(reader, 0, &tile) + map_reader_tile(reader, 1, &tile), 1);
        } else {
            assert_null(reader);
            assert_non_null(strstr(error.text, "the map is damaged"));
        }
        map_reader_close(reader);
    }
}

static void a_newer_file_is_called_newer(void **state)
{
    (void)state;
    struct bytes bytes = fixture();
    struct map_header header;
    struct pillion_error error;
    assert_true(map_header_decode(bytes.data, bytes.size, "", &header, NULL));
    header.version = MAP_VERSION + 1;
    map_header_encode(&header, bytes.data);
    assert_null(open_bytes(&bytes, &error));
    assert_non_null(strstr(error.text, "newer than this pillion"));
}

static void live_a_thread_reads_the_same_tile(void **state)
{
    (void)state;
    struct map_reader *live = map_reader_open(FIXTURE, MAP_LIVE, NULL);
    struct map_reader *replay = map_reader_open(FIXTURE, MAP_REPLAY, NULL);
    const struct map_source *source = map_reader_source(live);
    struct tile_bytes got, expected;
    source->ask(source->user, 3, 1);
    for (int tries = 0; source->take(source->user, 3, &got) == TILE_LATE; tries++) {
        assert_true(tries < 30000);
        usleep(1000);
    }
    assert_true(map_reader_tile(replay, 1, &expected));
    assert_int_equal(got.size, expected.size);
    assert_memory_equal(got.bytes, expected.bytes, expected.size);
    map_reader_close(live);
    map_reader_close(replay);
}

static void a_map_keeps_its_lines_and_a_tilted_plane_thin(void **state)
{
    (void)state;
    /* The plane 3x + 4z = 0. */
    const struct tile_voxel written = {
        {-33, 70, -5},
        {40, {0.1F, -0.3F, 0.49F}, {0.0512F, 0, -0.0384F, 0.08F, 0, 0.0288F}, {1, 0, 0}},
        0x0123456789abcdef};
    const struct line_point line[] = {{40000, 0, 5, true}, {-1, -2000, -3, false}, {41000, 0, 0, true}};
    FILE *file = tmpfile();
    struct map_writer *writer = map_writer_open(file, "a.map", NULL);
    assert_true(map_writer_add(writer, &(struct map_tile){.x = -2, .y = 2}, &written, 1, NULL));
    assert_true(map_writer_add_lines(writer, line, 2, NULL) &&
                map_writer_add_lines(writer, line + 2, 1, NULL));
    assert_true(map_writer_finish(writer, &(struct map_header){0}, NULL));
    map_writer_close(writer);

    struct map_reader *reader = map_reader_adopt(file, "a.map", MAP_REPLAY, NULL);
    struct tile_voxel read[2];
    assert_int_equal(read_voxels(reader, 0, read), 1);
    assert_memory_equal(&read->at, &written.at, sizeof written.at);
    assert_int_equal(read->occupied, written.occupied);
    const float *c = read->shape.covariance;
    assert_near(0.36 * c[0] + 0.96 * c[2] + 0.64 * c[5], 0, square(0.004));
    assert_near(read->shape.mean[2], 0.49, 0.002);
    assert_near(read->shape.ray[0], 1, 0.01);
    const struct map_lines *lines = &map_reader_source(reader)->lines;
    assert_int_equal(lines->count, 3);
    assert_true(lines->points[1].x_mm == -1 && lines->points[1].y_mm == -2000 && lines->points[1].z_mm == -3);
    assert_int_equal(map_lines_step(lines, 0, 1), 1);
    assert_int_equal(map_lines_step(lines, 1, 1), -1);
    assert_int_equal(lines->by_tile[map_lines_from_tile(lines, tile_order(1, 0))], 2);
    map_reader_close(reader);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(version_1_stays_readable),
        cmocka_unit_test(a_file_cut_anywhere_is_called_cut),
        cmocka_unit_test(a_flipped_bit_costs_one_tile_or_is_called_damage),
        cmocka_unit_test(a_newer_file_is_called_newer),
        cmocka_unit_test(live_a_thread_reads_the_same_tile),
        cmocka_unit_test(a_map_keeps_its_lines_and_a_tilted_plane_thin),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
