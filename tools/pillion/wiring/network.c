#include "tools/pillion/wiring/network.h"

#include <ifaddrs.h>
#include <linux/if_link.h>
#include <net/if_arp.h>
#include <netinet/in.h>
#include <netpacket/packet.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static bool is_wired(const struct ifaddrs *entry)
{
    char radio[64];
    snprintf(radio, sizeof radio, "/sys/class/net/%s/wireless", entry->ifa_name);
    return ((const struct sockaddr_ll *)entry->ifa_addr)->sll_hatype == ARPHRD_ETHER &&
           access(radio, F_OK) != 0;
}

static uint32_t ipv4_of(const struct sockaddr *address)
{
    return ntohl(((const struct sockaddr_in *)address)->sin_addr.s_addr);
}

void network_survey(struct network *network)
{
    *network = (struct network){0};
    struct ifaddrs *list = NULL;
    if (getifaddrs(&list) != 0)
        return;
    for (const struct ifaddrs *entry = list; entry; entry = entry->ifa_next) {
        const int family = entry->ifa_addr ? entry->ifa_addr->sa_family : AF_UNSPEC;
        if (family == AF_PACKET && is_wired(entry) && network->port_count < NETWORK_MAX_PORTS) {
            struct network_port *port = &network->ports[network->port_count++];
            snprintf(port->name, sizeof port->name, "%s", entry->ifa_name);
            port->link = entry->ifa_flags & IFF_RUNNING;
            port->packets =
                entry->ifa_data ? ((const struct rtnl_link_stats *)entry->ifa_data)->rx_packets : 0;
        } else if (family == AF_INET && entry->ifa_netmask && network->subnet_count < NETWORK_MAX_SUBNETS) {
            network->subnets[network->subnet_count].address = ipv4_of(entry->ifa_addr);
            network->subnets[network->subnet_count++].mask = ipv4_of(entry->ifa_netmask);
        }
    }
    freeifaddrs(list);
}

void network_since(struct network *network, const struct network *earlier)
{
    for (int i = 0; i < network->port_count; i++)
        for (int j = 0; j < earlier->port_count; j++)
            if (strcmp(network->ports[i].name, earlier->ports[j].name) == 0)
                network->ports[i].packets -= earlier->ports[j].packets;
}

bool network_reaches(const struct network *network, uint32_t address)
{
    for (int i = 0; i < network->subnet_count; i++)
        if (((network->subnets[i].address ^ address) & network->subnets[i].mask) == 0)
            return true;
    return false;
}
