/* ride_event.h: what the reader of a drive or a bag gives, one at a time and in order of time. */
#pragma once

#include "base/sweep.h"
#include "sensors/datagram.h"
#include "sensors/imu_sample.h"

/* One of the three pointers is set. What it points to lasts until the reader's next call. */
struct ride_event {
    int64_t t_ns; /* the sweep's end, the packet's arrival or the sample's time */
    struct sweep *sweep;
    const struct datagram *packet; /* a Velodyne's */
    const struct imu_sample *sample;
    int points, placed_points; /* the echoes that were stored, and those that are in the sweep */
};
