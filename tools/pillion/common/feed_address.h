/* feed_address.h: where a subscriber finds the feed that a daemon with the same settings binds. */
#pragma once

#include "config/config.h"

enum { FEED_ADDRESS_SIZE = CONFIG_TEXT_SIZE + 16 };

/* feed.endpoint, with loopback in place of an address that stands for every interface. Returns out. */
const char *feed_address(const struct config *config, char out[FEED_ADDRESS_SIZE]);
