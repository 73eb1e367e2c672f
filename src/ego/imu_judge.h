/* imu_judge.h: acts on the IMU's monitor: sets aside an IMU that disagrees with the LiDAR, and realigns one
 * that has slipped. */
#pragma once

#include "ego/parts.h"

/* After each sweep that was followed. `before` is the filter's motion at the last. Writes the IMU's test
 * ratios. */
void ego_judge_imu(struct ego *ego, const struct motion *before, bool matched);
