/* layout.h: where the signals that the settings name lie on the bike's bus. */
#pragma once

#include "config/sensor_settings.h"
#include "sensors/can/dbc.h"

enum can_role { CAN_SPEED, CAN_INDICATOR_LEFT, CAN_INDICATOR_RIGHT, CAN_BRAKE, CAN_ROLES };

/* The names of their settings, after "can.". */
extern const char *const can_role_names[CAN_ROLES];

/* All zero has no signals. One that is not named has no bits. The speed is scaled to metres a second. */
struct can_layout {
    struct can_signal signals[CAN_ROLES];
};

static inline bool can_layout_has(const struct can_layout *layout, enum can_role role)
{
    return layout->signals[role].bits.length > 0;
}

/* What the settings name for a role; empty for nothing. */
const char *can_role_signal(const struct can_settings *settings, enum can_role role);

/* text is that of can.dbc, terminated, or NULL if that is not set. On failure the layout has no signals. */
bool can_layout_parse(const struct can_settings *settings, const char *text, struct can_layout *layout,
                      struct pillion_error *error);
