/* ego_settings.h: finding the bike's pose. settings_group.h explains the rows. */
#pragma once

#include "config/settings_group.h"

#define DESKEW_SETTINGS(X) \
    X(BOOL, deskew, enabled, true, 0, 0, "correct each point for the bike's motion while the LiDAR turns")

#define SUBTRACT_SETTINGS(X) \
    X(BOOL, subtract, enabled, true, 0, 0, "set aside what the map shows to be scenery")

SETTINGS_STRUCT(deskew, DESKEW_SETTINGS);
SETTINGS_STRUCT(subtract, SUBTRACT_SETTINGS);
