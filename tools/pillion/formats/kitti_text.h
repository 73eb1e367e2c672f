/* kitti_text.h: the text files of a KITTI drive. Each parser takes terminated text and is strict about
 * it. */
#pragma once

#include <stdbool.h>

#include "base/geometry.h"
#include "sensors/imu_sample.h"

/* "2011-09-26 13:04:32.349659964", read as UTC, in the years 1970 to 2099. */
bool kitti_parse_time(const char *line, int64_t *t_ns);

/* "1.036000e-01", as in the odometry set's times.txt; not negative. */
bool kitti_parse_seconds(const char *line, int64_t *t_ns);

/* An unsynced scan: x, y, z and reflectance on each line. Stops when there is no more room. Returns 0, or the
 * number of the first line that is neither that nor blank. */
int kitti_parse_points(const char *text, float (*rows)[4], int room, int *count);

/* One oxts record, in its own axes and without its time. The position and velocity columns are skipped
 * unread. */
bool kitti_parse_oxts(const char *text, struct imu_sample *sample);

/* The R: and T: lines of calib_imu_to_velo.txt, or the line Tr_imu_velo of a tracking sequence. */
bool kitti_parse_calibration(const char *text, struct pose *lidar_from_imu);
