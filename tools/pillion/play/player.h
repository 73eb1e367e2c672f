/* player.h: stands in for the sensors, at the pace of a recording. Packets go to loopback only. */
#pragma once

#include "config/config.h"

struct playing {
    const char *path; /* a capture, a folder of captures, or "-" */
    bool loop;        /* start again after a pause, which looks like sensors switched off and on */
    bool wait;        /* start only when a host has been through the IMU's handshake */
};

/* Prints the IMU's terminal on standard output, and the CAN adapter's if can.device is a path. Then plays to
 * the end, or until SIGTERM or SIGINT. */
bool player_run(const struct playing *playing, const struct config *config, struct pillion_error *error);
