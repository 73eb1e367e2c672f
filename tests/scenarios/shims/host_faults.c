/* host_faults.c: preloaded into the daemon, it brings about what a test must not do to the whole machine.
 * Each fault lasts while the file that its variable names exists. */
#include <poll.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>

static bool is_on(const char *variable)
{
    const char *path = getenv(variable);
    return path && access(path, F_OK) == 0;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the C library's are reserved names */
int clock_gettime(clockid_t clock, struct timespec *time)
{
    const int result = (int)syscall(SYS_clock_gettime, clock, time);
    if (clock == CLOCK_REALTIME)
        time->tv_sec += is_on("CLOCK_AHEAD") ? 3600 : is_on("CLOCK_BEHIND") ? -86400 : 0;
    return result;
}

ssize_t writev(int fd, const struct iovec *parts, int count)
{
    while (is_on("DISK_HANGS"))
        poll(NULL, 0, 20);
    return syscall(SYS_writev, fd, parts, count);
}

/* So that a test can ask for every address, and open nothing to the network. */
int bind(int fd, __CONST_SOCKADDR_ARG addr, socklen_t len)
{
    int family = AF_UNIX;
    getsockopt(fd, SOL_SOCKET, SO_DOMAIN, &family, &(socklen_t){sizeof family});
    if ((family == AF_INET || family == AF_INET6) &&
        setsockopt(fd, SOL_SOCKET, SO_BINDTODEVICE, "lo", sizeof "lo") != 0)
        return -1;
    return (int)syscall(SYS_bind, fd, addr, len);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
