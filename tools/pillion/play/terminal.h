/* terminal.h: a pseudo-terminal that stands in for a device's serial port. */
#pragma once

#include <stddef.h>

#include "base/error.h"

struct terminal {
    int fd;      /* our end, which never blocks; -1 while closed */
    int held_fd; /* the host's end, held open so that hosts may come and go */
    char path[64];
    const char *link; /* borrowed; NULL without one */
};

#define TERMINAL_CLOSED ((struct terminal){.fd = -1, .held_fd = -1})

/* Unless link is empty it becomes a symbolic link to the terminal. Only such a link is ever replaced. setting
 * names it in a message. */
bool terminal_open(struct terminal *terminal, const char *link, const char *setting,
                   struct pillion_error *error);
void terminal_close(struct terminal *terminal);

/* Like a real link, it keeps nothing for a host that does not read. */
void terminal_send(const struct terminal *terminal, const void *bytes, size_t size);
