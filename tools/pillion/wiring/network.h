/* network.h: the wired interfaces, one of which should lead to the LiDAR. Needs no privilege. */
#pragma once

#include <net/if.h>
#include <stdbool.h>
#include <stdint.h>

enum { NETWORK_MAX_PORTS = 16, NETWORK_MAX_SUBNETS = 32 };

/* Any beyond the capacities are left out. Addresses are in host byte order. */
struct network {
    int port_count, subnet_count;
    struct network_port {
        char name[IF_NAMESIZE];
        bool link;
        uint32_t packets; /* received, by anyone; wraps */
    } ports[NETWORK_MAX_PORTS];
    struct {
        uint32_t address, mask;
    } subnets[NETWORK_MAX_SUBNETS];
};

void network_survey(struct network *network);

/* Turns the ports' counts into those since an earlier survey. */
void network_since(struct network *network, const struct network *earlier);

/* Whether this computer has an address in the same subnet. */
bool network_reaches(const struct network *network, uint32_t address);
