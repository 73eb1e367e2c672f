/* sight.h: how far, each way, a car would be seen. docs/sight.md gives the method and its limits.
 *
 * Other traffic and buildings hide things too, but are not counted: this is the sensor's own reach. */
#pragma once

#include "road/sight/air.h"
#include "road/sight/fan.h"
#include "road/sight/watch.h"
#include "road/sight/witness.h"

struct sight_settings {
    struct quat body_from_lidar;
    struct bike_settings outline;
    double dry_range_m;    /* at which the LiDAR still finds a car in dry air */
    const char *unwatched; /* as alerts.unwatched; read only by sight_init */
    bool vector;
};

struct sight {
    struct sight_settings settings;
    int ahead; /* the degree of the bike's heading */
    struct vec3 towards[PILLION_SECTORS];
    struct window_span unheard; /* since the echoes were last read */
    float air_m;                /* the range that the air then allowed */
    int stopped;                /* by count_stopped, then */
    struct tally tally;
    struct landing landing;
    struct road_echo road;
    struct window window;
    struct air air;
    struct witnesses witnesses;
    struct watch watch;
};

/* sight starts as zeros. */
void sight_init(struct sight *sight, const struct sight_settings *settings);

/* Fills in seen_m, sector_seen_m and available. May raise lidar_partly_blocked, and clear `valid`. The scan
 * has all its labels. */
void sight_update(struct sight *sight, const struct scan *scan, const struct report_ego *ego,
                  struct report_status *status);
