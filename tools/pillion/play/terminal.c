#include "tools/pillion/play/terminal.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#define TERMINALS "/dev/pts/"

static bool make_link(struct terminal *terminal, const char *link, const char *setting,
                      struct pillion_error *error)
{
    char target[sizeof terminal->path] = "";
    if (readlink(link, target, sizeof target - 1) > 0 && strncmp(target, TERMINALS, strlen(TERMINALS)) == 0)
        unlink(link);
    if (symlink(terminal->path, link) != 0)
        return error_set(error, "cannot make %s, %s, a link to the stand-in: %s", setting, link,
                         strerror(errno));
    terminal->link = link;
    return true;
}

static bool open_ends(struct terminal *terminal)
{
    terminal->fd = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (terminal->fd < 0 || grantpt(terminal->fd) != 0 || unlockpt(terminal->fd) != 0 ||
        ptsname_r(terminal->fd, terminal->path, sizeof terminal->path) != 0)
        return false;
    terminal->held_fd = open(terminal->path, O_RDWR | O_NOCTTY | O_CLOEXEC);
    struct termios mode;
    if (tcgetattr(terminal->held_fd, &mode) != 0)
        return false;
    cfmakeraw(&mode); /* or it would echo our frames back as requests */
    return tcsetattr(terminal->held_fd, TCSANOW, &mode) == 0;
}

bool terminal_open(struct terminal *terminal, const char *link, const char *setting,
                   struct pillion_error *error)
{
    *terminal = TERMINAL_CLOSED;
    const bool opened = open_ends(terminal)
                            ? !*link || make_link(terminal, link, setting, error)
                            : error_set(error, "cannot open a pseudo-terminal: %s", strerror(errno));
    if (!opened)
        terminal_close(terminal);
    return opened;
}

void terminal_close(struct terminal *terminal)
{
    char target[sizeof terminal->path] = "";
    if (terminal->link && readlink(terminal->link, target, sizeof target - 1) > 0 &&
        strcmp(target, terminal->path) == 0)
        unlink(terminal->link);
    if (terminal->held_fd >= 0)
        close(terminal->held_fd);
    if (terminal->fd >= 0)
        close(terminal->fd);
    *terminal = TERMINAL_CLOSED;
}

void terminal_send(const struct terminal *terminal, const void *bytes, size_t size)
{
    if (write(terminal->fd, bytes, size) != (ssize_t)size)
        tcflush(terminal->held_fd, TCIFLUSH);
}
