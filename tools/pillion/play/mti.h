/* mti.h: a stand-in for an MTi on a pseudo-terminal. It answers the handshake, and sends a recording's
 * measurements while it is in the Measurement state, whatever output it has been asked for. */
#pragma once

#include "base/error.h"
#include "sensors/xsens/xbus.h"

struct mti {
    int fd;      /* our end: poll it, then call mti_answer */
    int held_fd; /* the host's end, held open so that hosts may come and go */
    char terminal[64];
    const char *link;           /* borrowed; NULL without one */
    bool measuring, configured; /* configured: a host has been through the handshake */
    struct xbus_parser requests, recorded;
};

/* Unless link is empty it becomes a symbolic link to the terminal. Only such a link is ever replaced. */
bool mti_open(struct mti *mti, const char *link, struct pillion_error *error);
void mti_close(struct mti *mti);

void mti_answer(struct mti *mti);

/* Takes recorded bytes, cut anywhere. Only whole frames go out, so that an answer never lands inside one. */
void mti_play(struct mti *mti, const uint8_t *bytes, size_t size);
