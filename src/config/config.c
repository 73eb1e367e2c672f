#include "config/config.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "config/retired.h"
#include "config/scalar.h"
#include "config/table.h"

static bool refuse(const struct setting *setting, const char *value, const char *hint,
                   struct pillion_error *error)
{
    char range[SETTING_RANGE_SIZE];
    return error_set(error, "%s is %.100s, expected %s%s", setting->key, *value ? value : "empty",
                     setting_range(setting, range), hint);
}

static const char *number_hint(const char *value)
{
    if (strchr(value, ','))
        return " (write decimals with a point, and nothing between thousands)";
    const bool has_unit = strpbrk(value, "0123456789") && !isdigit((unsigned char)value[strlen(value) - 1]);
    return has_unit ? " (write the number alone: the key's name gives the unit)" : "";
}

static bool set_number(void *field, const struct setting *setting, const char *value,
                       struct pillion_error *error)
{
    double number = 0;
    if (!scalar_number(value, &number))
        return refuse(setting, value, number_hint(value), error);
    if (!setting_allows_number(setting, number))
        return refuse(setting, value, "", error);
    if (setting->type == SETTING_INT)
        *(int *)field = (int)number;
    else
        *(double *)field = number;
    return true;
}

static bool starts_with_curly_quote(const char *value)
{
    return strncmp(value, "\xE2\x80", 2) == 0 && value[2] && strchr("\x98\x99\x9C\x9D\x9E", value[2]);
}

static bool set_text(char *field, const struct setting *setting, const char *value,
                     struct pillion_error *error)
{
    for (const char *at = value; *at; at++)
        if (iscntrl((unsigned char)*at))
            return error_set(error, "%s holds a line break or another control character", setting->key);
    if (starts_with_curly_quote(value))
        return error_set(error, "%s is %.100s, in curly quotes; use straight ones", setting->key, value);
    if (strncmp(value, "~/", 2) == 0)
        return error_set(error, "%s is %.100s, but only a shell expands ~; write the whole path",
                         setting->key, value);
    if (!setting_allows_text(setting, value))
        return refuse(setting, value, "", error);
    strncpy(field, value, CONFIG_TEXT_SIZE - 1);
    return true;
}

bool config_set(struct config *config, const char *key, const char *value, struct pillion_error *error)
{
    char copy[CONFIG_TEXT_SIZE];
    if (snprintf(copy, sizeof copy, "%s", value) >= CONFIG_TEXT_SIZE)
        return error_set(error, "%.100s is longer than %d bytes", key, CONFIG_TEXT_SIZE - 1);
    value = scalar_trim(copy);

    const struct retired_setting *retired = retired_find(key);
    if (retired)
        return retired_migrate(retired, config, value, error);
    const struct setting *setting = setting_find(key, error);
    if (!setting)
        return false;
    void *field = (char *)config + setting->offset;
    if (setting->type == SETTING_TEXT)
        return set_text(field, setting, value, error);
    if (setting->type == SETTING_BOOL)
        return scalar_switch(value, field) || refuse(setting, value, "", error);
    return set_number(field, setting, value, error);
}
