/* imu_log.h: the latest IMU samples, along the body's axes, to be read at any time. */
#pragma once

#include "sensors/imu_sample.h"

enum { IMU_LOG_SIZE = 2048 }; /* a power of two; 5 s at 400 Hz */

struct imu_entry {
    int64_t t_ns;
    struct vec3 force_mps2, rate_radps;
    bool clipped;
};

/* All zeros is an empty log. The oldest entries make room for new ones. */
struct imu_log {
    struct imu_entry entries[IMU_LOG_SIZE];
    int64_t count; /* ever added */
    int foreseen;  /* entries past count that are only forecast */
    double spacing_s;
    double force_variance,
        rate_variance; /* of a sample about its neighbours, per axis: noise and vibration */
    struct vec3 up;    /* the device's own idea of it, at up_ns */
    int64_t up_ns;
    bool has_up;
};

/* A sample that is not later than the last is dropped, unless the clock has plainly gone back. */
void imu_log_add(struct imu_log *log, const struct imu_sample *sample, struct quat body_from_imu);

/* Turns every reading, as if the IMU had been mounted so much otherwise. */
void imu_log_realign(struct imu_log *log, struct quat turn);

/* The last 6 to 16 ms of a sweep have no samples yet. A bike shakes at steady frequencies, so the coming
 * rates are forecast from the pattern of the latest ones. The forecast stands until the next sample. */
void imu_log_foresee(struct imu_log *log, int64_t to_ns);

/* Whether samples span the interval, but for short holes and the wait for the latest ones. A clipped sample
 * is a hole. */
bool imu_log_covers(const struct imu_log *log, int64_t from_ns, int64_t to_ns);

/* The mean reading over an interval that the log covers.  */
struct imu_entry imu_log_mean(const struct imu_log *log, int64_t from_ns, int64_t to_ns);

/* How the body turned over an interval that the log covers, as from_from_to. */
struct quat imu_log_turn(const struct imu_log *log, int64_t from_ns, int64_t to_ns, struct vec3 bias_radps);

/* The device's own up along the body's axes. Returns false when it gave none near that time. */
bool imu_log_up(const struct imu_log *log, int64_t t_ns, struct vec3 *up);
