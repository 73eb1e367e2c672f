/* ego_settings.h: finding the bike's pose. settings_group.h explains the rows. */
#pragma once

#include "config/settings_group.h"

#define DESKEW_SETTINGS(X) \
    X(BOOL, deskew, enabled, true, 0, 0, "place each firing by the pose at its own time")

#define SUBTRACT_SETTINGS(X) \
    X(BOOL, subtract, enabled, true, 0, 0, "set aside the points that a map explains")

SETTINGS_STRUCT(deskew, DESKEW_SETTINGS);
SETTINGS_STRUCT(subtract, SUBTRACT_SETTINGS);
