#include "sensors/can/layout.h"

#include "config/speed_unit.h"

const char *const can_role_names[CAN_ROLES] = {"speed", "indicator_left", "indicator_right", "brake"};

const char *can_role_signal(const struct can_settings *settings, enum can_role role)
{
    const char *const names[CAN_ROLES] = {settings->speed, settings->indicator_left,
                                          settings->indicator_right, settings->brake};
    return names[role];
}

static bool scale_speed(const struct can_settings *settings, struct dbc_signal *speed,
                        struct pillion_error *error)
{
    const double unit_mps = speed_unit_mps(settings->speed_unit[0] ? settings->speed_unit : speed->unit);
    speed->signal.scale *= unit_mps;
    speed->signal.offset *= unit_mps;
    return unit_mps > 0 || error_set(error,
                                     "%s:%d: the unit of %s is \"%s\", which names no one speed; set "
                                     "can.speed_unit to km/h, mph or m/s",
                                     settings->dbc, speed->line, settings->speed, speed->unit);
}

bool can_layout_parse(const struct can_settings *settings, const char *text, struct can_layout *layout,
                      struct pillion_error *error)
{
    struct can_layout whole = {0};
    *layout = whole;
    for (enum can_role role = 0; role < CAN_ROLES; role++) {
        const char *wanted = can_role_signal(settings, role);
        struct dbc_signal found;
        struct pillion_error cause;
        if (!*wanted)
            continue;
        if (!text)
            return error_set(error, "can.%s names a signal, but can.dbc names no file to find it in",
                             can_role_names[role]);
        if (!dbc_find((struct dbc){settings->dbc, text}, wanted, &found, &cause) ||
            (role == CAN_SPEED && !scale_speed(settings, &found, &cause)))
            return error_set(error, "can.%s: %s", can_role_names[role], cause.text);
        whole.signals[role] = found.signal;
    }
    *layout = whole;
    return true;
}
