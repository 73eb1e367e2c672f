/* messages.h: the four kinds of ROS message that pillion reads, in ROS 1's encoding or in CDR.
 *
 * What a decoder gives points into the message's bytes. Each returns false for a message that is cut short or
 * contradicts itself. */
#pragma once

#include "sensors/imu_sample.h"
#include "tools/pillion/formats/bag/bag.h"
#include "tools/pillion/formats/cloud/point_table.h"

enum ros_kind { ROS_OTHER, ROS_VELODYNE_SCAN, ROS_POINT_CLOUD, ROS_IMU, ROS_STATIC_TRANSFORMS };
enum {
    ROS_FRAME_SIZE = 128,
    ROS_HEAD_BYTES = 1024,  /* enough for a header and the two numbers after it, or for an IMU's sample */
    ROS_MAX_PACKETS = 4096, /* in a scan; a slow turn with two echoes has about 720 */
};

/* A place in a message. */
struct ros_reader {
    const uint8_t *bytes;
    size_t size, at;
    bool cdr, big_endian, failed;
    size_t widest_alignment;
};

struct ros_header {
    int64_t stamp_ns;           /* never negative */
    char frame[ROS_FRAME_SIZE]; /* printable, and without a leading slash */
};

struct ros_transform {
    char parent[ROS_FRAME_SIZE], child[ROS_FRAME_SIZE];
    struct pose parent_from_child;
};

enum ros_kind ros_kind_of(const struct bag_topic *topic);

struct ros_reader ros_reader_of(enum bag_encoding encoding, const uint8_t *bytes, size_t size);
/* Of the message that bag_next has just given, or of its first `most` bytes. One that is cut short gives a
 * reader that has failed. */
bool ros_open_message(struct bag *bag, const struct bag_message *message, size_t most,
                      struct ros_reader *reader, struct pillion_error *error);

/* All but a message of transforms begin with this. */
bool ros_read_header(struct ros_reader *reader, struct ros_header *header);
/* The same, but with a stamp to go by: a scan's is its last packet's, since drivers differ over the header's,
 * and one that was left at zero is the arrival. Also fails for a scan of more than ROS_MAX_PACKETS. */
bool ros_read_stamp(struct ros_reader *reader, const struct bag_message *message, struct ros_header *header);
/* The number of packets that follows a scan's header, or of transforms that opens their message. */
bool ros_read_count(struct ros_reader *reader, uint32_t *count);

/* Of VELODYNE_PACKET_SIZE bytes. */
bool ros_read_packet(struct ros_reader *reader, int64_t *stamp_ns, const uint8_t **bytes);
bool ros_read_transform(struct ros_reader *reader, struct ros_transform *transform);

/* These follow a header. The first reads only the table's rows and columns. */
bool ros_read_cloud_shape(struct ros_reader *reader, struct point_table *table);
bool ros_read_cloud(struct ros_reader *reader, struct point_table *table);
/* In the message's own units, and without its time. */
bool ros_read_imu(struct ros_reader *reader, struct imu_sample *sample);
