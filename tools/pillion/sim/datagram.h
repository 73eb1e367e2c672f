/* datagram.h: what a sensor hands to the host. */
#pragma once

#include <stdint.h>

enum {
    SIM_DATA_PORT = 2368,
    SIM_POSITION_PORT = 8308,
    SIM_IMU_PORT = 22611,
    SIM_CAN_PORT = 22612,
    SIM_DATA_BYTES = 1206
};

struct sim_datagram {
    double arrival_s; /* on the scene's clock */
    int port, length;
    uint8_t bytes[SIM_DATA_BYTES];
};
