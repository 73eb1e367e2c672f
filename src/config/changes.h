/* changes.h: some of the settings, such as those that a command line gives, to be put on top of others. */
#pragma once

#include "config/table.h"

/* Whatever sets a value in a config sets it here too. A field that has not been set must not be read. */
struct config_changes {
    struct config values;
};

void config_changes_clear(struct config_changes *changes);
bool config_changes_hold(const struct config_changes *changes, const struct setting *setting);
void config_changes_apply(const struct config_changes *changes, struct config *config);
