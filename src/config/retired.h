/* retired.h: settings that a release had and this one lacks. Files and calls that name them still work. */
#pragma once

#include "config/config.h"

struct retired_setting {
    const char *key;
    const char *old_default; /* this value said nothing, so it is dropped in silence */
    const char *successor;   /* the setting that takes any other value as it is; or NULL */
    const char *why;         /* without a successor, any other value is dropped with this warning */
};

/* Ends with a key of NULL. */
extern const struct retired_setting retired_settings[];

/* NULL unless the key is retired. */
const struct retired_setting *retired_find(const char *key);

/* Fails only if the successor refuses the value. Warns on standard error. */
bool retired_migrate(const struct retired_setting *retired, struct config *config, const char *value,
                     struct pillion_error *error);
