/* imu_clock.h: places an MTi's samples on the host's clock by their SampleTimeFine. */
#pragma once

#include "sensors/clock_fit.h"

/* All zero has seen nothing. */
struct imu_clock {
    struct clock_fit fit;
    bool running;
    uint32_t ticks, stray_ticks;
    int strays; /* that follow one another, but not the samples before them */
    int64_t line_ns;
};

enum imu_clock_verdict {
    IMU_CLOCK_STEADY,
    IMU_CLOCK_RESTARTED, /* the time is good, but from a new fit */
    IMU_CLOCK_STUCK,     /* the same ticks again, or a few less */
    IMU_CLOCK_STRAY,     /* one odd value, which does not move the clock */
};

/* sent_ns is when the frame's first byte left, at the latest. Sets *t_ns for the first two verdicts. */
enum imu_clock_verdict imu_clock_place(struct imu_clock *clock, uint32_t ticks, int64_t sent_ns,
                                       int64_t *t_ns);

/* The ticks from one SampleTimeFine to another, across the wrap at 24 hours (MTi-300) or at 2^32. */
int64_t imu_clock_ticks_between(uint32_t from, uint32_t to);
