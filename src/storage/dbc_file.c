#include "storage/dbc_file.h"

#include <stdlib.h>

#include "storage/text_file.h"

enum dbc_file_result dbc_file_read(const struct can_settings *settings, struct can_layout *layout,
                                   struct pillion_error *error)
{
    *layout = (struct can_layout){0};
    struct pillion_error cause;
    char *text = settings->dbc[0] ? text_file_read(settings->dbc, DBC_FILE_MAX_BYTES, &cause) : NULL;
    if (settings->dbc[0] && !text) {
        error_set(error, "can.dbc: %s", cause.text);
        return DBC_FILE_UNREADABLE;
    }
    const bool suited = can_layout_parse(settings, text, layout, error);
    free(text);
    return suited ? DBC_FILE_OK : DBC_FILE_UNSUITED;
}
