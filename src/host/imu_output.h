/* imu_output.h: the output that pillion asks of an MTi, and the one that it then gets. */
#pragma once

#include "sensors/xsens/xbus.h"

enum { IMU_OUTPUT_FULL_RATE_HZ = 100, IMU_OUTPUT_LIST_BYTES = 24 };

/* The highest sample rate that fits the link with room to spare. baud is 0 if it has no line speed. */
int imu_output_rate_hz(int baud);

/* The payload of XBUS_SET_OUTPUT_CONFIGURATION. Returns its size. */
size_t imu_output_list(int baud, bool with_attitude, uint8_t out[IMU_OUTPUT_LIST_BYTES]);

/* The first frames after the start of measuring. A reply to the list is no proof of what will come. All zero
 * has seen nothing. */
struct imu_output {
    int frames;
    unsigned items;    /* of enum mtdata_item */
    bool legacy, text; /* the old MTData has come; NMEA has */
    int samples;       /* frames with a rate of turn */
    int64_t first_ns, last_ns;
    uint32_t first_ticks, last_ticks;
};

/* Takes an MTData2 frame. Returns true once, when enough have come to judge by. */
bool imu_output_add(struct imu_output *output, const struct xbus_frame *frame, int64_t now_ns);

/* Of the rate of turn, by the device's clock if it sends that. 0 if there is none. */
int imu_output_measured_hz(const struct imu_output *output);
