#include "tools/pillion/inspect/describe.h"

static json_t *describe_reading(const struct can_reading *reading, enum can_role role)
{
    json_t *signal = json_pack("{sI}", "values", (json_int_t)reading->count);
    if (reading->count == 0)
        return signal;
    json_object_set_new(signal, "rate_hz", describe_real(can_reading_rate_hz(reading)));
    if (role == CAN_SPEED)
        json_object_update_new(signal, json_pack("{so so}", "lowest_mps", describe_real(reading->lowest),
                                                 "highest_mps", describe_real(reading->highest)));
    else
        json_object_set_new(signal, "ever_on", json_boolean(reading->highest > 0));
    return signal;
}

json_t *describe_bus(const struct can_stream *bus, const struct can_settings *settings, json_t *notes)
{
    json_t *can =
        json_pack("{sI sI}", "frames", (json_int_t)bus->frames, "bad_frames", (json_int_t)bus->bad_frames);
    bool named = false;
    for (enum can_role role = 0; role < CAN_ROLES; role++) {
        if (!can_layout_has(&bus->layout, role))
            continue;
        named = true;
        json_object_set_new(can, can_role_names[role], describe_reading(&bus->readings[role], role));
        if (bus->frames && bus->readings[role].count == 0)
            describe_note(notes, "No CAN frame holds %s; check can.%s and the DBC file.",
                          can_role_signal(settings, role), can_role_names[role]);
    }
    if (named && !bus->frames)
        describe_note(notes, "The settings name signals of the bike, but there are no CAN frames.");
    else if (bus->frames && !named)
        describe_note(notes,
                      "There are CAN frames; name their signals with can.dbc and can.speed to use them.");
    return can;
}
