/* adapter.h: a stand-in for an SLCAN adapter on a pseudo-terminal. It sends a recording's frames while a host
 * has its channel open, at whatever bit rate. */
#pragma once

#include "sensors/datagram.h"
#include "tools/pillion/play/terminal.h"

/* Start with an open terminal, and the rest zero. Poll the terminal, then call adapter_answer. */
struct adapter {
    struct terminal terminal;
    char command; /* the first letter of the line that is coming in; 0 before it */
    bool open;
};

void adapter_answer(struct adapter *adapter);

/* Takes a datagram to CORE_CAN_PORT. What SLCAN cannot carry is left out. */
void adapter_play(const struct adapter *adapter, const struct datagram *datagram);
