/* facts.h: what a look at the wiring showed, before any judgement. */
#pragma once

#include "config/config.h"
#include "sensors/can/can_stream.h"
#include "sensors/lidar_stream.h"
#include "sensors/xsens/imu_stream.h"
#include "tools/pillion/wiring/can_link.h"
#include "tools/pillion/wiring/network.h"
#include "tools/pillion/wiring/turning.h"

struct bus_facts {
    struct can_link link;
    struct pillion_error dbc_trouble, port_trouble;
    struct can_stream stream;
    uint64_t serial_bytes, bad_lines; /* from an SLCAN adapter */
};

struct facts {
    double watched_s;
    struct network network; /* with the packets of that time */

    bool from_feed; /* a daemon is running: only status and bus.link are filled in below */
    struct report_status status;

    struct pillion_error
        port_trouble; /* why the LiDAR's port could not be had; then nothing else was tried */
    struct lidar_tally lidar;
    uint32_t other_sender;

    struct pillion_error imu_trouble; /* why the IMU's port did not open */
    int imu_errno;
    int imu_found_baud;   /* when frames come at another speed than imu.baud */
    bool imu_bulk;        /* its link has no line speed */
    bool imu_unsupported; /* it is of the third generation */
    uint8_t imu_refusal;  /* the error that the output list met; 0 if none */
    uint64_t imu_bytes;
    struct imu_tally imu;
    struct turning turning;

    struct bus_facts bus;
};

/* Leaves the sensors alone if a daemon is running. Fails only when out of memory. */
bool facts_gather(struct facts *facts, const struct config *config, double watch_s);
