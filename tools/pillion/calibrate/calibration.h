/* calibration.h: what a calibration ride shows, as settings and in words. docs/calibration.md describes the
 * ride. */
#pragma once

#include <stdio.h>

#include "config/changes.h"
#include "tools/pillion/calibrate/imu_mount.h"
#include "tools/pillion/calibrate/lidar_mount.h"

struct calibration {
    struct lidar_mount lidar;
    struct imu_mount imu;
    bool has_imu, has_imu_rotation, has_time_offset, has_shape;
    double camber_rad; /* by which the road was not level across, if enough to be told from an IMU's bias */
    struct quat body_from_lidar;
    struct own_extent extent;
    struct blind_sectors blind;
};

/* `ride` gives the path and the times; it is read three times. Fails only if nothing can be done with it. */
bool calibration_run(const struct ride *ride, const struct config *config, struct calibration *out,
                     struct pillion_error *error);

/* Whether the ride showed all that there is to find. */
bool calibration_is_complete(const struct calibration *calibration);

/* Only the settings that the ride showed. The outline is among them where it exceeds the saved one. */
void calibration_changes(const struct calibration *calibration, const struct bike_settings *saved,
                         struct config_changes *changes);

/* A line for each value: what it is in `applied`, or why the ride cannot show it. */
void calibration_explain(FILE *out, const struct calibration *calibration, const struct config *applied);
