/* outlook.h: how far a calibrated mounting sees each way, and what that means for the rider. */
#pragma once

#include <stdio.h>

#include "config/ways.h"
#include "tools/pillion/common/ride.h"

/* The medians of seen_m, with the bike upright. */
struct outlook {
    bool found;
    float seen_m[WAYS];
};

/* Follows the ride with the calibrated settings, until the bike has ridden upright for some seconds. */
bool outlook_find(const struct ride *ride, const struct config *calibrated, struct outlook *out,
                  struct pillion_error *error);

void outlook_explain(FILE *out, const struct outlook *outlook, const struct alerts_settings *alerts);
