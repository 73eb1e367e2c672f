/* dbc_file.h: the DBC file that can.dbc names. */
#pragma once

#include "sensors/can/layout.h"

enum { DBC_FILE_MAX_BYTES = 16 << 20 };

enum dbc_file_result {
    DBC_FILE_OK,
    DBC_FILE_UNREADABLE,
    DBC_FILE_UNSUITED, /* it does not give what the other can.* settings ask for */
};

/* For core_use_bus. Without a file, and on failure, the layout has no signals. */
enum dbc_file_result dbc_file_read(const struct can_settings *settings, struct can_layout *layout,
                                   struct pillion_error *error);
