/* mti.h: a stand-in for an MTi on a pseudo-terminal. It answers the handshake, and sends a recording's
 * measurements while it is in the Measurement state, whatever output it has been asked for. */
#pragma once

#include "sensors/xsens/xbus.h"
#include "tools/pillion/play/terminal.h"

/* Start with an open terminal, measuring, and the rest zero. Poll the terminal, then call mti_answer. */
struct mti {
    struct terminal terminal;
    bool measuring, configured; /* configured: a host has been through the handshake */
    struct xbus_parser requests, recorded;
};

void mti_answer(struct mti *mti);

/* Takes recorded bytes, cut anywhere. Only whole frames go out, so that an answer never lands inside one. */
void mti_play(struct mti *mti, const uint8_t *bytes, size_t size);
