/* lidar_stream.h: a Velodyne's datagrams in, sweeps on the host's clock out. */
#pragma once

#include "base/sweep.h"
#include "config/mounting.h"
#include "sensors/datagram.h"
#include "sensors/fault_latch.h"
#include "sensors/velodyne/model.h"

struct lidar_stream;

/* The sweep is lent for the call, with the bike's own returns marked. lost_share is of its packets. */
typedef void lidar_sweep_sink(void *user, struct sweep *sweep, double lost_share);

/* What has been seen since the start. */
struct lidar_tally {
    const struct velodyne_model *model;   /* in use; NULL before the first packet */
    const struct velodyne_model *timed;   /* shown by the stamps, or NULL */
    const struct velodyne_model *claimed; /* by the product byte, or NULL */
    uint32_t source_ipv4;
    bool dual, limited_view;
    double rpm;
    uint64_t data_packets; /* well-formed, from the one sender */
    uint64_t bad_packets, repeated_packets, lost_packets, foreign_packets, clock_jumps, sweeps;
};

/* Borrows faults, and raises the LiDAR's there. Returns NULL when out of memory; nothing allocates
 * afterwards. */
struct lidar_stream *lidar_stream_create(const struct lidar_settings *lidar, const struct bike_settings *bike,
                                         bool vector, struct fault_latch *faults, lidar_sweep_sink *sink,
                                         void *user);
void lidar_stream_destroy(struct lidar_stream *stream);

/* Replaces the model's own angles, if the number of lasers fits it. Call it before the first packet. */
void lidar_stream_use_lasers(struct lidar_stream *stream, const struct velodyne_lasers *lasers);

/* Takes a datagram sent to the data port. Returns whether it was a data packet from our sensor. */
bool lidar_stream_add(struct lidar_stream *stream, const struct datagram *datagram);

/* Gives the sweep in progress, if it is nearly whole: call it when the packets have stopped. */
void lidar_stream_flush(struct lidar_stream *stream);

struct lidar_tally lidar_stream_tally(const struct lidar_stream *stream);
