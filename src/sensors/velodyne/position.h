/* position.h: what a position packet tells of a GPS receiver on the sensor.
 * Only for describing a recording: the pipeline goes by the host's clock, with or without GPS. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum velodyne_pps {
    VELODYNE_PPS_ABSENT,
    VELODYNE_PPS_SYNCHRONISING,
    VELODYNE_PPS_LOCKED,
    VELODYNE_PPS_ERROR
};

struct velodyne_position {
    enum velodyne_pps pps;
    bool has_fix;   /* a $GPRMC sentence with a good checksum says so; the rest is set only then */
    bool in_sync;   /* the stamp agrees with the sentence, so it counts from the top of the UTC hour */
    int64_t utc_ns; /* of the packet if in_sync, and else of the sentence, which is up to 2 s old */
    double speed_mps;
};

/* Fails on a wrong size. */
bool velodyne_position_parse(const uint8_t *bytes, size_t size, struct velodyne_position *position);
