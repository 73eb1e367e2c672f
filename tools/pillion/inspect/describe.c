#include "tools/pillion/inspect/describe.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>
#include <sys/stat.h>

#include "sensors/xsens/xbus.h"
#include "storage/map_reader.h"
#include "tools/pillion/formats/bag/bag.h"
#include "tools/pillion/formats/kitti.h"

enum { HEAD_SIZE = 1 << 16, NAME_WIDTH = 20, INDENT = 2 };

void describe_note(json_t *notes, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    json_array_append_new(notes, json_vsprintf(format, arguments));
    va_end(arguments);
}

static json_t *describe_map(const char *path, struct pillion_error *error)
{
    struct map_description map;
    if (!map_describe(path, &map, error))
        return NULL;
    const struct map_header *header = &map.header;
    json_t *notes = json_array();
    if (map.damaged_tiles)
        describe_note(notes, "Where a tile is damaged, pillion runs as it does off the map.");
    return json_pack("{ss s{sI so sI sI sI si sI sI sI} so}", "kind", "map", "map", "version",
                     (json_int_t)header->version, "length_m", describe_real(header->length_m), "loops_closed",
                     (json_int_t)header->loops_closed, "line_points", (json_int_t)header->line_points,
                     "tiles", (json_int_t)header->tile_count, "damaged_tiles", map.damaged_tiles, "voxels",
                     (json_int_t)header->voxel_count, "file_bytes", (json_int_t)header->file_bytes,
                     "index_bytes", (json_int_t)map.index_bytes, "notes", notes);
}

static json_t *describe_drive(const char *path, struct pillion_error *error)
{
    struct kitti *kitti = kitti_open(path, error);
    if (!kitti)
        return NULL;
    json_int_t sweeps = 0, samples = 0, points = 0, placed = 0;
    struct ride_event event = {0};
    enum read_result result;
    while ((result = kitti_next(kitti, &event, error)) == READ_OK) {
        sweeps += event.sweep != NULL;
        samples += event.sample != NULL;
        points += event.points;
        placed += event.placed_points;
    }
    const double duration_s = seconds(event.t_ns - kitti_start_ns(kitti));
    static const char *const layouts[] = {"raw", "unsynced", "odometry", "tracking"};
    const char *layout = layouts[kitti_kind_of(kitti)];
    kitti_close(kitti);
    if (result == READ_FAILED)
        return NULL;
    return json_pack("{ss ss so s{ss si sI sI sI} s{si sI} s[]}", "kind", "kitti", "layout", layout,
                     "duration_s", describe_real(duration_s), "lidar", "model", "hdl64e", "data_packets", 0,
                     "returns", points, "returns_used", placed, "sweeps", sweeps, "imu", "frames", 0,
                     "samples", samples, "notes");
}

/* A log has no header, so it is known by being mostly frames. A capture with IMU data in it is ruled out
 * first. */
static bool is_xsens_log(const uint8_t *head, size_t size)
{
    struct xbus_parser parser = {0};
    size_t framed = 0;
    const size_t total = size;
    for (struct xbus_frame frame; xbus_next(&parser, &head, &size, &frame) || xbus_drain(&parser, &frame);)
        framed += frame.wire_size;
    return framed > total / 10;
}

static json_t *describe_log(FILE *file, uint8_t *bytes, size_t size, const struct config *config)
{
    struct fault_latch faults = {0};
    struct imu_stream *stream = imu_stream_create(&config->imu, &faults, NULL, NULL);
    if (!stream)
        return NULL;
    for (; size > 0; size = fread(bytes, 1, HEAD_SIZE, file))
        imu_stream_add_log(stream, bytes, size);
    imu_stream_flush(stream);
    const struct imu_tally tally = imu_stream_tally(stream);
    imu_stream_destroy(stream);
    json_t *notes = json_array();
    return ferror(file) ? NULL
                        : json_pack("{ss so s{sn si si} so so}", "kind", "xsens_log", "duration_s",
                                    describe_real(tally.duration_s), "lidar", "model", "data_packets", 0,
                                    "returns", 0, "imu", describe_imu(&tally, notes), "notes", notes);
}

json_t *describe_file(const char *path, const struct config *config, struct pillion_error *error)
{
    if (kitti_recognised(path))
        return describe_drive(path, error);
    if (bag_recognised(path))
        return describe_bag(path, config, error);
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    if (!file)
        return describe_capture(path, config, error);
    uint8_t head[HEAD_SIZE] = {0};
    const size_t size = fread(head, 1, sizeof head, file);
    json_t *description = NULL;
    if (map_file_recognised(path))
        description = describe_map(path, error);
    else if (capture_recognised(head) || (capture_packer(head[0]) && !is_xsens_log(head, size)))
        description = describe_capture(path, config, error);
    else if (!is_xsens_log(head, size))
        error_set(error, "%s: %s", path,
                  size ? "not a pcap or pcapng capture, a ROS bag, an Xsens log or a map"
                       : "the file is empty");
    else if (!(description = describe_log(file, head, size, config)))
        error_set(error, "%s: %s", path, strerror(errno));
    fclose(file);
    return description;
}

static void print_value(FILE *out, json_t *value)
{
    if (json_is_string(value))
        fputs(json_string_value(value), out);
    else if (json_is_boolean(value))
        fputs(json_is_true(value) ? "yes" : "no", out);
    else if (json_is_number(value))
        fprintf(out, "%.15g", json_number_value(value));
    else if (json_array_size(value) == 0)
        fputs("none", out);
    for (size_t i = 0; i < json_array_size(value); i++) {
        fputs(i ? ", " : "", out);
        print_value(out, json_array_get(value, i));
    }
}

static void print_topics(FILE *out, json_t *topics)
{
    fputs("topics\n", out);
    for (size_t i = 0; i < json_array_size(topics); i++) {
        const json_t *topic = json_array_get(topics, i), *points = json_object_get(topic, "points");
        fprintf(out, "%*s%-*s %s, %lld messages", INDENT, "", NAME_WIDTH - INDENT,
                json_string_value(json_object_get(topic, "name")),
                json_string_value(json_object_get(topic, "type")),
                json_integer_value(json_object_get(topic, "messages")));
        if (points)
            fprintf(out, ", %lld points", json_integer_value(points));
        fputc('\n', out);
    }
}

static void print_object(FILE *out, json_t *object, int indent)
{
    for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at)) {
        const char *key = json_object_iter_key(at);
        json_t *value = json_object_iter_value(at);
        if (json_is_object(value)) {
            fprintf(out, "%*s%s\n", indent, "", key);
            print_object(out, value, indent + INDENT);
        } else if (strcmp(key, "topics") == 0) {
            print_topics(out, value);
        } else if (strcmp(key, "notes") != 0) {
            fprintf(out, "%*s%-*s ", indent, "", NAME_WIDTH - indent, key);
            print_value(out, value);
            fputc('\n', out);
        }
    }
}

void describe_print(FILE *out, json_t *description)
{
    print_object(out, description, 0);
    const json_t *notes = json_object_get(description, "notes");
    for (size_t i = 0; i < json_array_size(notes); i++)
        fprintf(out, "%s%s\n", i ? "" : "\n", json_string_value(json_array_get(notes, i)));
}
