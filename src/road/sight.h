/* sight.h: how far, each way, an object 1.5 m tall and as wide as a car would be seen.
 *
 * The road is taken as level across and as sloping with the bike along. Other traffic and buildings hide
 * things too, but are not counted: this is the sensor's own reach. */
#pragma once

#include "base/report.h"
#include "base/sweep.h"
#include "config/sensor_settings.h"

/* Sectors here are the LiDAR's own, which lean with it. */
struct sight_settings {
    struct quat body_from_lidar;
    struct bike_settings outline;
    double dry_range_m; /* at which the LiDAR still finds a car in dry air */
};

struct sight {
    struct quat body_from_lidar;
    struct bike_settings outline;
    float dry_range_m;
    float drop_share;              /* of the echoes, smoothed */
    float farthest_m;              /* that echoes have lately come from */
    uint8_t dark[PILLION_SECTORS]; /* sweeps running without an echo where the road should give some */
};

void sight_init(struct sight *sight, const struct sight_settings *settings);

/* Fills in seen_m and sector_seen_m. A direction is 0 when the beams miss what is within 2 m of the bike,
 * even if they come down to the road farther out. */
void sight_update(struct sight *sight, const struct scan *scan, const struct report_ego *ego, double dt_s,
                  struct report_status *status);
