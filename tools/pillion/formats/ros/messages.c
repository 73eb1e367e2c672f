#include "tools/pillion/formats/ros/messages.h"

#include <string.h>

#include "sensors/velodyne/packet.h"

enum { CDR_PREFIX_SIZE = 4, COVARIANCE_SIZE = 9, MAX_FIELDS = 256 };

enum ros_kind ros_kind_of(const struct bag_topic *topic)
{
    const char *last_word = strrchr(topic->name, '/') ? strrchr(topic->name, '/') + 1 : topic->name;
    if (topic->encoding == BAG_OTHER_ENCODING)
        return ROS_OTHER;
    if (strcmp(topic->type, "velodyne_msgs/VelodyneScan") == 0)
        return ROS_VELODYNE_SCAN;
    if (strcmp(topic->type, "sensor_msgs/PointCloud2") == 0)
        return ROS_POINT_CLOUD;
    if (strcmp(topic->type, "sensor_msgs/Imu") == 0)
        return ROS_IMU;
    const bool transforms =
        strcmp(topic->type, "tf2_msgs/TFMessage") == 0 || strcmp(topic->type, "tf/tfMessage") == 0;
    return transforms && strcmp(last_word, "tf_static") == 0 ? ROS_STATIC_TRANSFORMS : ROS_OTHER;
}

/* CDR's second byte is 0 or 1 for plain CDR, big- or little-endian, and 6 or 7 for its second version, which
 * aligns nothing to more than four bytes. Alignment counts from after the prefix. */
struct ros_reader ros_reader_of(enum bag_encoding encoding, const uint8_t *bytes, size_t size)
{
    if (encoding == BAG_ROS1)
        return (struct ros_reader){bytes, size, .widest_alignment = 1};
    if (size < CDR_PREFIX_SIZE || bytes[0] != 0 || (bytes[1] / 2 != 0 && bytes[1] / 2 != 3))
        return (struct ros_reader){bytes, 0, .failed = true, .widest_alignment = 1};
    return (struct ros_reader){bytes + CDR_PREFIX_SIZE, size - CDR_PREFIX_SIZE, .cdr = true,
                               .big_endian = bytes[1] % 2 == 0, .widest_alignment = bytes[1] < 2 ? 8 : 4};
}

bool ros_open_message(struct bag *bag, const struct bag_message *message, size_t most,
                      struct ros_reader *reader, struct pillion_error *error)
{
    const uint8_t *bytes = NULL;
    size_t size = 0;
    const enum read_result result = bag_content(bag, most, &bytes, &size, error);
    *reader = ros_reader_of(message->topic->encoding, bytes, result == READ_OK ? size : 0);
    return result != READ_FAILED;
}

/* Returns NULL past the end, and from then on. */
static const uint8_t *take(struct ros_reader *r, size_t size)
{
    r->failed |= r->at > r->size || size > r->size - r->at;
    if (r->failed)
        return NULL;
    r->at += size;
    return r->bytes + r->at - size;
}

static uint64_t take_unsigned(struct ros_reader *r, size_t size)
{
    const size_t alignment = size < r->widest_alignment ? size : r->widest_alignment;
    r->at = (r->at + alignment - 1) / alignment * alignment;
    const uint8_t *bytes = take(r, size);
    uint64_t value = 0;
    for (size_t i = 0; bytes && i < size; i++)
        value = value << 8 | bytes[r->big_endian ? i : size - 1 - i];
    return value;
}

static uint32_t take_u32(struct ros_reader *r)
{
    return (uint32_t)take_unsigned(r, 4);
}

static double take_double(struct ros_reader *r)
{
    const uint64_t bits = take_unsigned(r, 8);
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static struct vec3 take_vector(struct ros_reader *r)
{
    const double x = take_double(r), y = take_double(r);
    return (struct vec3){x, y, take_double(r)};
}

/* Returns whether it is a rotation. */
static bool take_rotation(struct ros_reader *r, struct quat *rotation)
{
    const struct vec3 axis = take_vector(r);
    const struct quat q = {take_double(r), axis.x, axis.y, axis.z};
    const bool unit = fabs(vec3_dot(axis, axis) + q.w * q.w - 1) < 0.02;
    *rotation = unit ? quat_normalise(q) : QUAT_IDENTITY;
    return unit;
}

/* ROS 2's seconds are signed; a time before 1970 is taken for none. */
static int64_t take_time(struct ros_reader *r)
{
    const uint32_t whole = take_u32(r), ns = take_u32(r);
    return r->cdr && whole > INT32_MAX ? 0 : whole * NS_PER_S + ns;
}

static void take_name(struct ros_reader *r, char name[ROS_FRAME_SIZE])
{
    const uint32_t size = take_u32(r);
    const uint8_t *chars = take(r, size);
    size_t length = 0;
    for (size_t i = 0; chars && i < size && chars[i] && length < ROS_FRAME_SIZE - 1; i++)
        if (i > 0 || chars[i] != '/')
            name[length++] = chars[i] >= ' ' && chars[i] <= '~' ? (char)chars[i] : '?';
    name[length] = 0;
}

bool ros_read_header(struct ros_reader *reader, struct ros_header *header)
{
    if (!reader->cdr)
        take_u32(reader); /* the sequence number */
    header->stamp_ns = take_time(reader);
    take_name(reader, header->frame);
    return !reader->failed;
}

bool ros_read_count(struct ros_reader *reader, uint32_t *count)
{
    *count = take_u32(reader);
    return !reader->failed;
}

bool ros_read_packet(struct ros_reader *reader, int64_t *stamp_ns, const uint8_t **bytes)
{
    *stamp_ns = take_time(reader);
    *bytes = take(reader, VELODYNE_PACKET_SIZE);
    return !reader->failed;
}

bool ros_read_stamp(struct ros_reader *reader, const struct bag_message *message, struct ros_header *header)
{
    bool ok = ros_read_header(reader, header);
    if (ros_kind_of(message->topic) == ROS_VELODYNE_SCAN) {
        struct ros_reader packets = *reader;
        uint32_t count;
        int64_t stamp_ns = 0;
        ok = ros_read_count(&packets, &count) && count <= ROS_MAX_PACKETS;
        for (const uint8_t *bytes; ok && count > 0; count--)
            ok = ros_read_packet(&packets, &stamp_ns, &bytes);
        header->stamp_ns = stamp_ns ? stamp_ns : header->stamp_ns;
    }
    /* A simulator's clock starts at zero, and then so do its arrivals. */
    if (header->stamp_ns == 0 && message->arrival_ns > NS_PER_S)
        header->stamp_ns = message->arrival_ns;
    return ok;
}

bool ros_read_transform(struct ros_reader *reader, struct ros_transform *transform)
{
    struct ros_header header;
    ros_read_header(reader, &header);
    memcpy(transform->parent, header.frame, sizeof header.frame);
    take_name(reader, transform->child);
    transform->parent_from_child.position = take_vector(reader);
    return take_rotation(reader, &transform->parent_from_child.rotation) && !reader->failed &&
           isfinite(vec3_norm(transform->parent_from_child.position));
}

bool ros_read_cloud_shape(struct ros_reader *reader, struct point_table *table)
{
    *table = (struct point_table){.rows = take_u32(reader)};
    table->columns = take_u32(reader);
    return !reader->failed;
}

bool ros_read_cloud(struct ros_reader *reader, struct point_table *table)
{
    ros_read_cloud_shape(reader, table);
    const uint32_t fields = take_u32(reader);
    for (uint32_t i = 0; i < fields && i < MAX_FIELDS; i++) {
        char name[ROS_FRAME_SIZE];
        take_name(reader, name);
        const uint32_t offset = take_u32(reader);
        point_table_add_field(table, name, offset, (int)take_unsigned(reader, 1));
        take_u32(reader); /* the count, of which the first is used */
    }
    table->big_endian = take_unsigned(reader, 1);
    table->point_step = take_u32(reader);
    table->row_step = take_u32(reader);
    table->size = take_u32(reader);
    table->bytes = take(reader, table->size);
    return !reader->failed && fields <= MAX_FIELDS;
}

/* Returns the first element, which is -1 if the quantity is not measured. */
static double take_covariance(struct ros_reader *r)
{
    const double first = take_double(r);
    take(r, (COVARIANCE_SIZE - 1) * sizeof(double));
    return first;
}

bool ros_read_imu(struct ros_reader *reader, struct imu_sample *sample)
{
    *sample = (struct imu_sample){0};
    const bool rotation = take_rotation(reader, &sample->level_from_imu);
    /* ROS 2 fills in the identity where a driver has set nothing. */
    sample->has_attitude = take_covariance(reader) != -1 && rotation && sample->level_from_imu.w != 1;
    sample->rate_radps = take_vector(reader);
    take_covariance(reader);
    sample->acceleration_mps2 = take_vector(reader);
    take_covariance(reader);
    return !reader->failed && isfinite(vec3_norm(sample->rate_radps) + vec3_norm(sample->acceleration_mps2));
}
