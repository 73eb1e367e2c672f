/* review.h: lists the events of a recording, or of each run in a folder, from the right source. */
#pragma once

#include "host/options.h"
#include "tools/pillion/events/listing.h"

struct review {
    const struct command *command; /* for messages */
    struct ride ride;              /* only its path and span */
    const char *map;               /* NULL unless one was given */
    bool replay;                   /* even of a run that stored what it published */
    struct listing listing;
};

/* After options_parse. A run that fails is named on standard error, and the others are still listed. Returns
 * whether none failed. */
bool review_all(struct review *review);
