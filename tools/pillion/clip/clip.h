/* clip.h: cuts a stretch of a capture into a run of its own. */
#pragma once

#include "config/config.h"

struct clip {
    const char *recording, *out;
    double at_s, before_s, after_s; /* at_s is as --from counts; a negative before_s is chosen by replay */
};

/* out is a folder that is new or empty, and a failure leaves it so. Says on standard error what it holds. */
bool clip_cut(const struct clip *clip, const struct config *config, struct pillion_error *error);
