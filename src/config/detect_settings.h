/* detect_settings.h: detection and tracking. settings_group.h explains the rows. */
#pragma once

#include "config/settings_group.h"

#define DETECT_SETTINGS(X)                                                                      \
    X(BOOL, detect, occupancy_time, true, 0, 0,                                                 \
      "a place that has long been occupied holds something static")                             \
    X(BOOL, detect, gap_fill, true, 0, 0, "fill small gaps between cells of like height")       \
    X(BOOL, detect, virtual_scan, true, 0, 0, "space entered or vacated is evidence of motion") \
    X(BOOL, detect, static_map, true, 0, 0, "remember where the tracker found static obstacles")

#define TRACK_SETTINGS(X)                                                                                 \
    X(BOOL, track, tracking_point, true, 0, 0,                                                            \
      "follow a vehicle's corners, and the sides that face the bike")                                     \
    X(BOOL, track, pe_cpd, true, 0, 0, "find the heading of a vehicle with few returns by fitting a box") \
    X(BOOL, track, model_free, true, 0, 0,                                                                \
      "register each body with its own outline, and follow its braking and turning")                      \
    X(BOOL, track, list_doubtful, false, 0, 0,                                                            \
      "also list what the evidence rejects; for study, never for riding")

SETTINGS_STRUCT(detect, DETECT_SETTINGS);
SETTINGS_STRUCT(track, TRACK_SETTINGS);
