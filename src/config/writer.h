/* writer.h: settings as YAML that reads back to exactly the same values. */
#pragma once

#include <stdio.h>

#include "config/changes.h"

enum config_form {
    CONFIG_ALL,       /* every value */
    CONFIG_CHANGED,   /* only what differs from the defaults */
    CONFIG_COMMENTED, /* every setting with its help and range; those at their default are commented out */
};

void config_print(FILE *out, const struct config *config, enum config_form form);
/* The defaults with these changes. In the commented form none of the changes is commented out. */
void config_print_changes(FILE *out, const struct config_changes *changes, enum config_form form);

/* Whether text is the commented form of some version's defaults, with nothing added. */
bool config_is_template(const char *text);

void config_print_value(FILE *out, const struct config *config, const struct setting *setting);
bool config_differs(const struct config *a, const struct config *b, const struct setting *setting);
