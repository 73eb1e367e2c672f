#include "tools/pillion/view/exposure.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>

enum exposure exposure_of(const char *address)
{
    struct in_addr v4;
    struct in6_addr v6;
    if (inet_pton(AF_INET, address, &v4) == 1)
        return ntohl(v4.s_addr) >> 24 == IN_LOOPBACKNET ? EXPOSURE_LOOPBACK : EXPOSURE_NETWORK;
    if (inet_pton(AF_INET6, address, &v6) == 1)
        return IN6_IS_ADDR_LOOPBACK(&v6) ? EXPOSURE_LOOPBACK : EXPOSURE_NETWORK;
    return EXPOSURE_NOT_AN_ADDRESS;
}

bool exposure_allows_host(const char *host_header, const char *own_name)
{
    char host[256];
    if (!host_header || snprintf(host, sizeof host, "%s", host_header) >= (int)sizeof host)
        return false;
    char *colon = strrchr(host, ':');
    if (colon && colon[1 + strspn(colon + 1, "0123456789")] == '\0')
        *colon = '\0';

    const size_t length = strlen(host);
    if (host[0] == '[' && host[length - 1] == ']') {
        host[length - 1] = '\0';
        return exposure_of(host + 1) != EXPOSURE_NOT_AN_ADDRESS;
    }
    if (exposure_of(host) != EXPOSURE_NOT_AN_ADDRESS || strcasecmp(host, "localhost") == 0)
        return true;
    if (!own_name || strncasecmp(host, own_name, strlen(own_name)) != 0)
        return false;
    const char *rest = host + strlen(own_name);
    return *rest == '\0' || strcasecmp(rest, ".local") == 0;
}
