/* laser_file.h: a Velodyne's calibration, as the ROS driver's YAML or as VeloView's db.xml. */
#pragma once

#include "base/error.h"
#include "sensors/velodyne/model.h"

enum { LASER_FILE_MAX_BYTES = 256 << 10, LASER_FILE_MAX_DEPTH = 8 };

/* For core_use_lasers. An empty path gives a count of 0, which leaves the model's own angles in force. */
bool laser_file_read(const char *path, struct velodyne_lasers *lasers, struct pillion_error *error);

/* text is terminated; name stands for it in messages. */
bool laser_file_parse(const char *name, const char *text, struct velodyne_lasers *lasers,
                      struct pillion_error *error);
