/* ride.h: runs the core over a recording of any kind. */
#pragma once

#include "pipeline/core.h"

struct ride {
    const char *path;     /* captures, a ROS bag, a KITTI drive, or "-" for a capture on standard input */
    double from_s, to_s;  /* since the recording's start; to_s 0 runs to the end */
    bool stiff_world;     /* for a path that must be rigid */
    bool reports_only;    /* the visitor does not look at the scans' points */
    const char *activity; /* shown as progress; NULL for none */
    /* scan is NULL for a report without a sweep. Return false to stop early, which is no failure. */
    bool (*visit)(void *user, const struct report *report, const struct scan *scan);
    void *user;
    /* If set, as both or neither are, a capture's IMU bytes and a bag's samples go here instead of to the
     * core. */
    void (*divert_imu)(void *user, const struct datagram *datagram);
    void (*divert_sample)(void *user, const struct imu_sample *sample);
    int64_t *start_ns; /* if set, gets the time from which from_s counts, before the first visit */
};

/* Whether a recording is a pipe or the like, which can be read only once. */
bool ride_is_stream(const char *path);

/* Whether a capture's datagram is one that the core takes. */
bool ride_is_sensor(const struct config *config, const struct datagram *datagram);

/* The time from which from_s counts, without running the core. For captures only. */
bool ride_find_start(const char *path, const struct config *config, int64_t *start_ns,
                     struct pillion_error *error);

/* Uses the map that config names, if any. Warnings go to standard error. */
bool ride_run(const struct ride *ride, const struct config *config, struct pillion_error *error);
