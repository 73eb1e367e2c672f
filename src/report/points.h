/* points.h: a sweep's labelled points as a message for the feed's `points` topic (see docs/feed.md). */
#pragma once

#include <stddef.h>

#include "base/report.h"
#include "base/sweep.h"

#define POINTS_TOPIC "points"

enum {
    POINTS_MAX = 24576,                        /* in one message; a sweep with more is thinned evenly */
    POINTS_MESSAGE_SIZE = 8 * POINTS_MAX + 256 /* always enough */
};

/* Writes the topic, a space and JSON, and returns their length; a NUL follows them. The points are in the
 * bike frame of the report. scan may be NULL, which gives a message without points. Never allocates, and uses
 * about 50 kB of stack. */
size_t points_message(const struct report *report, const struct scan *scan, char out[POINTS_MESSAGE_SIZE]);
