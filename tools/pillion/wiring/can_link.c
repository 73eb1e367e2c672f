#include "tools/pillion/wiring/can_link.h"

#include <netlink/netlink.h>
#include <netlink/route/link/can.h>

struct can_link can_link_of(const char *interface)
{
    struct can_link found = {0};
    struct nl_sock *kernel = nl_socket_alloc();
    struct rtnl_link *link = NULL;
    if (kernel && nl_connect(kernel, NETLINK_ROUTE) == 0 &&
        rtnl_link_get_kernel(kernel, 0, interface, &link) == 0 && rtnl_link_is_can(link)) {
        uint32_t mode = 0;
        found.listen_only = rtnl_link_can_get_ctrlmode(link, &mode) == 0 && (mode & CAN_CTRLMODE_LISTENONLY);
        rtnl_link_can_get_bitrate(link, &found.bitrate);
    }
    rtnl_link_put(link);
    nl_socket_free(kernel);
    return found;
}
