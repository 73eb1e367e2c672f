/* dbc.h: finds a signal in the text of a DBC file.
 *
 * Real files are untidy, so only the signal that is asked for has to be sound. Its stated range is ignored.
 */
#pragma once

#include "base/error.h"
#include "sensors/can/dbc_text.h"
#include "sensors/can/signal.h"

struct dbc {
    const char *name; /* stands for it in messages */
    const char *text; /* terminated, with lines that end in LF */
};

struct dbc_signal {
    struct can_signal signal;
    char unit[DBC_SHOWN_SIZE];
    int line;
};

/* `wanted` is Signal or Message.Signal, by short names or long. Takes time in proportion to the text. */
bool dbc_find(struct dbc dbc, const char *wanted, struct dbc_signal *found, struct pillion_error *error);
