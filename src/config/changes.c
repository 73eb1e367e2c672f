#include "config/changes.h"

#include <string.h>

/* A field that is filled with this byte is no switch, no number in any range, and no UTF-8. */
enum { UNSET_BYTE = 0xFE };

static size_t field_size(const struct setting *setting)
{
    static const size_t sizes[] = {[SETTING_BOOL] = sizeof(bool),
                                   [SETTING_INT] = sizeof(int),
                                   [SETTING_REAL] = sizeof(double),
                                   [SETTING_TEXT] = CONFIG_TEXT_SIZE - 1};
    return sizes[setting->type];
}

void config_changes_clear(struct config_changes *changes)
{
    memset(changes, 0, sizeof *changes);
    for (const struct setting *setting = config_table; setting < config_table + SETTING_COUNT; setting++)
        memset((char *)&changes->values + setting->offset, UNSET_BYTE, field_size(setting));
}

bool config_changes_hold(const struct config_changes *changes, const struct setting *setting)
{
    const unsigned char *field = (const unsigned char *)&changes->values + setting->offset;
    for (size_t i = 0; i < field_size(setting); i++)
        if (field[i] != UNSET_BYTE)
            return true;
    return false;
}

void config_changes_apply(const struct config_changes *changes, struct config *config)
{
    for (const struct setting *setting = config_table; setting < config_table + SETTING_COUNT; setting++)
        if (config_changes_hold(changes, setting))
            memcpy((char *)config + setting->offset, (const char *)&changes->values + setting->offset,
                   field_size(setting));
}
