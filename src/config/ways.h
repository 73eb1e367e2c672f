/* ways.h: the four ways from the bike, and the text of alerts.unwatched, such as "rear, left". */
#pragma once

#include <stdbool.h>

/* Anticlockwise, a quarter turn apart. */
enum way { WAY_FRONT, WAY_LEFT, WAY_REAR, WAY_RIGHT, WAYS };

extern const char *const way_names[WAYS];

/* Names in any case and order, parted by commas or spaces, with or without brackets round them. */
bool ways_parse(const char *text, bool listed[WAYS]);
bool ways_valid(const char *text);
