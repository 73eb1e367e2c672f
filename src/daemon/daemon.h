/* daemon.h: live sensors in, the feed out. */
#pragma once

#include "config/config.h"

/* Runs until SIGTERM or SIGINT, and then returns true. It fails only at the start, when the feed's endpoint,
 * the LiDAR's port, lidar.laser_file or can.dbc cannot be had. Whatever else is missing is reported on the
 * feed. */
bool daemon_run(const struct config *config, struct pillion_error *error);
