/* bag.h: the messages of a ROS 1 or ROS 2 bag, in the order in which they were written.
 *
 * Files are read from front to back and need no index, so a bag that was never closed gives all that it
 * holds, and memory does not grow with its length. */
#pragma once

#include "storage/capture.h"

struct bag;

enum {
    BAG_MAX_TOPICS = 4096,
    BAG_NAME_SIZE = 256,
    BAG_MAX_MESSAGE_BYTES = 64 << 20, /* of one that is read; others are skipped */
    BAG_MAX_RECORD_BYTES = 1 << 30,   /* a chunk, before or after it is unpacked */
};

enum bag_encoding { BAG_ROS1, BAG_CDR, BAG_OTHER_ENCODING };

/* Its names are printable ASCII. */
struct bag_topic {
    int number;               /* from 0, in the order of appearance */
    char name[BAG_NAME_SIZE]; /* such as /velodyne_points */
    char type[BAG_NAME_SIZE]; /* as ROS 1 spells it: sensor_msgs/Imu */
    enum bag_encoding encoding;
};

struct bag_message {
    const struct bag_topic *topic; /* lasts as long as the bag */
    int64_t arrival_ns;            /* by the recorder's clock, from 0 to DATAGRAM_LATEST_NS */
};

/* Whether path is a bag's file, its metadata.yaml, or a folder with such files and no capture. */
bool bag_recognised(const char *path);

/* A folder's files are read in the order of their numbers. Returns NULL on failure. */
struct bag *bag_open(const char *path, struct pillion_error *error);
void bag_close(struct bag *bag);

/* Goes back to the first message. Topics keep their numbers. */
void bag_rewind(struct bag *bag);

/* Where a file is cut short or a chunk is damaged, reading goes on. From now on a warning goes to standard
 * error too. */
void bag_show_warnings(struct bag *bag);
/* About the file that is being read. */
void bag_warn(struct bag *bag, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* The latest, whether it was shown or not; empty if there was none. */
const char *bag_last_warning(const struct bag *bag);

enum read_result bag_next(struct bag *bag, struct bag_message *message, struct pillion_error *error);

/* The first `most` bytes of the message, or all if it is shorter; once for each message. They last until the
 * next call. READ_END means that the message is cut short, and should be passed over. */
enum read_result bag_content(struct bag *bag, size_t most, const uint8_t **bytes, size_t *size,
                             struct pillion_error *error);

/* The topics met so far, and those that the first file's index promises. Some may have no message. */
int bag_topic_count(const struct bag *bag);
const struct bag_topic *bag_topic(const struct bag *bag, int number);

/* "ros1", "sqlite" or "mcap", once a message has been read. */
const char *bag_format(const struct bag *bag);
int bag_file_count(const struct bag *bag);
/* From 0 to 1. */
double bag_progress(const struct bag *bag);
