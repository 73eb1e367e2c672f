/* alert_settings.h: the corridor and the alerts. settings_group.h explains the rows. */
#pragma once

#include "config/settings_group.h"

#define CORRIDOR_SETTINGS(X)                                                                                \
    X(BOOL, corridor, enabled, true, 0, 0, "find the edges of the road, and ask more evidence beyond them") \
    X(INT, corridor, sweeps, 6, 1, 12, "turns of the LiDAR from which the edges are put together")          \
    X(REAL, corridor, reach_m, 15, 3, 40, "how far to each side of the path the roadside is looked for")

#define ALERTS_SETTINGS(X)                                                                                \
    X(BOOL, alerts, enabled, true, 0, 0, "raise alerts")                                                  \
    X(REAL, alerts, warn_ttc_s, 2.7, 0.5, 5, "time to collision from which an alert may warn (level 2)")  \
    X(REAL, alerts, inform_ttc_s, 3.8, 0.5, 6, "time to collision at which an alert informs (level 1)")   \
    X(REAL, alerts, lean_extra_s, 0.3, 0, 2,                                                              \
      "how much earlier an alert ahead comes at 20 degrees of lean or more")                              \
    X(REAL, alerts, confirm_s, 0.1, 0, 1, "how long a threat must last before it is raised")              \
    X(REAL, alerts, hold_s, 0.5, 0, 5, "how long an alert outlasts its threat")                           \
    X(REAL, alerts, hidden_hold_s, 10, 0, 60,                                                             \
      "longest that a lamp stays lit for a vehicle that a lean hides")                                    \
    X(REAL, alerts, exit_margin_m, 0.3, 0, 2, "how much wider every zone is for an alert that is raised") \
    X(REAL, alerts, path_half_width_m, 0.3, 0, 2,                                                         \
      "a vehicle this near the path's centre line is in the way")                                         \
    X(REAL, alerts, min_closing_mps, 1.5, 0.2, 15,                                                        \
      "least closing speed for a closing lamp, or a warning ahead or behind")                             \
    X(REAL, alerts, headway_s, 0.8, 0, 4, "following more closely than this for 2 s raises an alert")     \
    X(REAL, alerts, bend_lean_deg, 40, 10, 60,                                                            \
      "a mapped bend that needs more lean than this raises an alert")                                     \
    X(REAL, alerts, next_lane_m, 4.4, 2, 10, "how far to the side a closing vehicle's near flank may be") \
    X(REAL, alerts, blind_rear_m, 4.1, 1, 15, "blind spot: how far behind the bike's centre it ends")     \
    X(REAL, alerts, blind_inner_m, 0.9, 0.3, 2, "blind spot: how far to the side it begins")              \
    X(REAL, alerts, blind_outer_m, 3.4, 2, 8, "blind spot: how far to the side it ends")                  \
    X(REAL, alerts, blind_passing_mps, 3, 0, 30,                                                          \
      "blind spot: a vehicle passed faster than this lights no lamp")                                     \
    X(REAL, alerts, sensor_range_m, 70, 10, 300,                                                          \
      "how far the LiDAR sees a car in dry air; no report claims more")                                   \
    X(TEXT, alerts, unwatched, "", 0, 0,                                                                  \
      "ways (front, rear, left, right) that may be blocked without a fault")

SETTINGS_STRUCT(corridor, CORRIDOR_SETTINGS);
SETTINGS_STRUCT(alerts, ALERTS_SETTINGS);
