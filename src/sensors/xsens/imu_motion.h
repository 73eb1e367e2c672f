/* imu_motion.h: acceleration and rate of turn from whichever items an MTi is set to send. */
#pragma once

#include "sensors/imu_sample.h"
#include "sensors/xsens/mtdata.h"

/* Outputs may have different rates and come in frames of their own, so the latest of each is kept. All zero
 * has seen nothing. */
struct imu_motion {
    struct imu_sample latest;
    unsigned rate_item, acceleration_item; /* the best source of each that is being sent */
    int rate_age, acceleration_age;        /* in frames */
    uint32_t step_ticks;
    int64_t ticks_per_step;
    bool has_step_ticks, has_clip_flags;
    double upward_mps2; /* the force along the z of the device's earth, over about a second */
};

/* Returns true if the frame completes a sample, which is then motion->latest, without its time. */
bool imu_motion_add(struct imu_motion *motion, const struct mtdata *data);
