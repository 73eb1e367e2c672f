/* position.h: what a position packet tells of the sensor's heat, and of a GPS receiver on it.
 * GPS is only for describing a recording: the pipeline goes by the host's clock, with or without it. */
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
    int board_c;    /* the hotter of the two boards; 0 from firmware that does not say */
    bool has_fix;   /* an RMC or GGA sentence with a good checksum says so; the rest is set only then */
    bool dated;     /* by RMC. GGA has neither date nor speed, so utc_ns then counts from midnight */
    bool in_sync;   /* the stamp agrees with the sentence, so it counts from the top of the UTC hour */
    int64_t utc_ns; /* of the packet if in_sync, and else of the sentence, which is up to 2 s old */
    double speed_mps;
};

/* Whether the sensor has switched its lasers off to cool down. bytes are a whole position packet. */
bool velodyne_position_overheated(const uint8_t *bytes);

/* Zeroes the NMEA sentence, which alone tells where the sensor is. bytes are a whole position packet. */
void velodyne_position_erase_sentence(uint8_t *bytes);

/* Fails on a wrong size. */
bool velodyne_position_parse(const uint8_t *bytes, size_t size, struct velodyne_position *position);
