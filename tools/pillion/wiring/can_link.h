/* can_link.h: how the kernel has set up a CAN interface. Needs no privilege, and changes nothing. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* All zero where the kernel does not tell, as for a virtual interface or one that slcand has set up. */
struct can_link {
    uint32_t bitrate;
    bool listen_only;
};

struct can_link can_link_of(const char *interface);
