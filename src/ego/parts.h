/* parts.h: what a `struct ego` is made of, and the steps that following, starting and judging the IMU share.
 * Only for src/ego. */
#pragma once

#include "ego/aiding.h"
#include "ego/imu_monitor.h"
#include "ego/level.h"
#include "ego/start/start.h"
#include "map/local_map.h"

#define EGO_START_GAP_S 0.3 /* the longest between two sweeps that are compared directly */
#define EGO_USUAL_START_S 0.55
#define EGO_SETTLING_MPS 0.5 /* per root second, just after a start */

struct ego {
    bool subtract, vector, stiff_world;
    struct quat body_from_imu;
    struct pose body_from_lidar, imu_frame_from_body;

    struct ego_state state;
    bool begun;       /* the filter holds an earlier sweep to go on from */
    bool speed_known; /* the last speed is a fair guess for a new start */
    bool matched;     /* the latest sweep may go into the local map */
    bool starting;    /* the latest sweep was part of a start */
    unsigned start_sweeps;
    double starting_s; /* for which the start has gone on */
    double withheld_s; /* for which the speed is still not promised, whatever its deviation */
    int64_t matched_ns;
    double matched_speed_mps;      /* at the latest match */
    double settling_mps;           /* per root second */
    double unmatched_s;            /* of sweeps in a row that did not */
    struct vec3 mean_velocity_mps; /* of the body, over the latest sweep */

    struct local_map *local_map;
    enum local_map_effort effort; /* for the latest sweep */
    int unmapped_sweeps;          /* since the local map last took one */
    struct map_link local;
    struct start start;
    struct level level;
    struct imu_monitor imu_monitor;
    struct imu_log imu;
    struct aiding aiding;
    struct odometry odometry;
};

/* NULL unless the IMU is fit to carry the filter from a time to the sweep's end. */
const struct imu_log *ego_usable_imu(const struct ego *ego, int64_t from_ns, const struct sweep *sweep);

/* By the odometry's present trajectory. */
void ego_deskew(const struct ego *ego, const struct sweep *sweep, struct scan *scan);

/* Gives up the pose, so that the next sweep begins a start; and then the last speed too, as a guess for that
 * start. */
void ego_lose(struct ego *ego);
void ego_disown_speed(struct ego *ego);

/* `before` is the filter's motion at the last sweep. */
void ego_note_rocking(struct ego *ego, const struct motion *before);

double ego_speed_sd_mps(const struct ego *ego);
