/* driver.h: the lidar_driver for Velodyne's sensors of 16 and 32 lasers. */
#pragma once

#include "config/mounting.h"
#include "sensors/lidar_driver.h"
#include "sensors/own_returns.h"
#include "sensors/velodyne/model.h"

/* Returns NULL when out of memory. */
struct lidar_driver *velodyne_driver_create(const struct lidar_settings *lidar,
                                            const struct own_outline *outline, struct lidar_outlet outlet);

/* Before the first packet. A count of 0 is no calibration. */
void velodyne_driver_use_lasers(struct lidar_driver *driver, const struct velodyne_lasers *lasers);
