/* detect_settings.h: detection and tracking. settings_group.h explains the rows. */
#pragma once

#include "config/settings_group.h"

#define DETECT_SETTINGS(X)                                                                               \
    X(BOOL, detect, occupancy_time, true, 0, 0,                                                          \
      "paper 1: a cell occupied only briefly holds something moving")                                    \
    X(BOOL, detect, gap_fill, true, 0, 0, "paper 2: join cells of like height across small gaps")        \
    X(BOOL, detect, virtual_scan, true, 0, 0, "paper 3: space entered or vacated is evidence of motion") \
    X(BOOL, detect, static_map, true, 0, 0, "paper 4: remember where the tracker found static obstacles")

#define TRACK_SETTINGS(X)                                                                        \
    X(BOOL, track, tracking_point, true, 0, 0, "paper 2: follow the corner that faces the bike") \
    X(BOOL, track, pe_cpd, true, 0, 0, "paper 3: fit a box to vehicles with few returns")        \
    X(BOOL, track, model_free, true, 0, 0, "paper 4: shape features, ICP, and a filter that turns and brakes")

SETTINGS_STRUCT(detect, DETECT_SETTINGS);
SETTINGS_STRUCT(track, TRACK_SETTINGS);
