#include "config/retired.h"

#include <stdio.h>
#include <string.h>

#include "config/scalar.h"

/* A row is never removed, and its key is never used again. */
const struct retired_setting retired_settings[] = {
    {"alerts.min_speed_mps", "1.5", NULL, "see alerts.min_closing_mps"},
    {"alerts.hard_braking_mps2", "5.5", NULL, "a warning comes once everyday braking would no longer do"},
    {0},
};

const struct retired_setting *retired_find(const char *key)
{
    for (const struct retired_setting *retired = retired_settings; retired->key; retired++)
        if (strcmp(retired->key, key) == 0)
            return retired;
    return NULL;
}

static bool same_value(const char *a, const char *b)
{
    double numbers[2];
    bool switches[2];
    if (scalar_number(a, &numbers[0]) && scalar_number(b, &numbers[1]))
        return numbers[0] == numbers[1];
    if (scalar_switch(a, &switches[0]) && scalar_switch(b, &switches[1]))
        return switches[0] == switches[1];
    return strcmp(a, b) == 0;
}

bool retired_migrate(const struct retired_setting *retired, struct config *config, const char *value,
                     struct pillion_error *error)
{
    if (same_value(value, retired->old_default))
        return true;
    if (retired->successor)
        return config_set(config, retired->successor, value, error);
    fprintf(stderr, "warning: %s is no longer a setting, and is ignored: %s\n", retired->key, retired->why);
    return true;
}
