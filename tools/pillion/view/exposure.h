/* exposure.h: who can reach the viewer, and under which names it answers. */
#pragma once

#include <stdbool.h>

enum exposure { EXPOSURE_NOT_AN_ADDRESS, EXPOSURE_LOOPBACK, EXPOSURE_NETWORK };

/* Of a numeric IPv4 or IPv6 address to listen on. */
enum exposure exposure_of(const char *address);

/* Any web site can point a name of its own at this computer, and a browser then lets that site read the
 * answers. So a request's Host must be a numeric address, localhost, or own_name with or without ".local".
 * The port is free, since a tunnel changes it. host_header and own_name may be NULL. */
bool exposure_allows_host(const char *host_header, const char *own_name);
