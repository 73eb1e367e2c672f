/* lidar_stream.h: a LiDAR's datagrams in, sweeps on the host's clock out. */
#pragma once

#include "config/mounting.h"
#include "sensors/lidar_driver.h"
#include "sensors/velodyne/model.h"

struct lidar_stream;

/* Borrows faults, and raises the LiDAR's there. Returns NULL when out of memory; nothing allocates
 * afterwards. */
struct lidar_stream *lidar_stream_create(const struct lidar_settings *lidar, const struct bike_settings *bike,
                                         bool vector, struct fault_latch *faults, lidar_sweep_sink *sink,
                                         void *user);
void lidar_stream_destroy(struct lidar_stream *stream);

/* Replaces the model's own angles, unless they are another model's. Call it before the first packet. */
void lidar_stream_use_lasers(struct lidar_stream *stream, const struct velodyne_lasers *lasers);

/* Takes a datagram sent to lidar.port or CORE_POSITION_PORT, and says what it was to our sensor. */
enum lidar_packet lidar_stream_add(struct lidar_stream *stream, const struct datagram *datagram);

/* Says that a sweep of this length has shown the bike moving, which a stray sensor nearby would not. */
void lidar_stream_vouch(struct lidar_stream *stream, int64_t sweep_ns);

/* Gives the sweep in progress, if it is nearly whole: call it when the packets have stopped. */
void lidar_stream_flush(struct lidar_stream *stream);

struct lidar_tally lidar_stream_tally(const struct lidar_stream *stream);
