#include "host/can_port.h"
#include "host/serial.h"
#include "tools/pillion/wiring/findings.h"

#define FULL_LINK_SHARE 0.9
#define IMPOSSIBLE_LINK_SHARE 1.05 /* more than a line carries, so it is USB and has no such limit */
#define MOST_BAD_FRAMES 0.02
#define LEAST_SPEED_HZ 5 /* the pose is corrected at 10 Hz, and a speed is stale after 0.5 s */

void findings_judge_can_link(struct findings *findings, const struct can_link *link,
                             const struct can_settings *can)
{
    if (!can->device[0] || can_device_is_serial(can))
        return;
    if (link->listen_only)
        findings_add(findings, FINDING_GOOD, "can_listen_only", "%s only listens.", can->device);
    else if (link->bitrate)
        findings_add(findings, FINDING_PROBLEM, "can_not_silent",
                     "%s is not listen-only, so it can disturb the bike's bus. Take it down, and run: ip "
                     "link set %s up "
                     "type can bitrate %d listen-only on",
                     can->device, can->device, can->bitrate);
    else
        findings_add(
            findings, FINDING_NOTE, "can_mode_unknown",
            "The kernel does not tell whether %s only listens. If slcand made it, that needs the option -l.",
            can->device);
    if (link->bitrate && link->bitrate != (uint32_t)can->bitrate)
        findings_add(findings, FINDING_PROBLEM, "can_bitrate",
                     "%s runs at %u bit/s, but can.bitrate is %d. Set both to the speed of the bike's bus.",
                     can->device, link->bitrate, can->bitrate);
}

static void judge_no_frames(struct findings *findings, const struct bus_facts *bus,
                            const struct can_settings *can)
{
    const char *adapter = "";
    if (can_device_is_serial(can))
        adapter =
            bus->serial_bytes
                ? " The adapter answers; if those are right, check can.baud, and that it can listen only."
                : " The adapter says nothing: check can.baud. A CANable with its stock SLCAN firmware cannot "
                  "listen only; give it the candleLight firmware, and use SocketCAN.";
    findings_add(findings, FINDING_PROBLEM, "can_no_frames",
                 "No frames from %s. Check the ignition, the two wires, and that the bus runs at %d bit/s.%s",
                 can->device, can->bitrate, adapter);
}

static void judge_signal(struct findings *findings, const struct can_reading *reading, enum can_role role,
                         const char *name)
{
    static const char *const codes[CAN_ROLES] = {"can_speed", "can_left", "can_right", "can_brake"};
    const double rate_hz = can_reading_rate_hz(reading);
    if (reading->count == 0)
        findings_add(findings, FINDING_PROBLEM, codes[role],
                     "No frame holds %s. Check can.%s, and that the DBC file is for this bike and this bus.",
                     name, can_role_names[role]);
    else if (role == CAN_SPEED && reading->count > 1 && rate_hz < LEAST_SPEED_HZ)
        findings_add(findings, FINDING_PROBLEM, codes[role],
                     "%s comes only %.1f times a second. Choose a wheel's own speed, from the ABS.", name,
                     rate_hz);
    else if (role == CAN_SPEED)
        findings_add(findings, FINDING_GOOD, codes[role], "%s: %.0f a second, from %.1f to %.1f km/h.", name,
                     rate_hz, 3.6 * reading->lowest, 3.6 * reading->highest);
    else if (reading->lowest < reading->highest)
        findings_add(findings, FINDING_GOOD, codes[role], "%s went on and off.", name);
    else
        findings_add(findings, FINDING_NOTE, codes[role],
                     "%s was %s throughout. Run this again while you work it.", name,
                     reading->highest > 0 ? "on" : "off");
}

static void judge_frames(struct findings *findings, const struct facts *facts, const struct can_settings *can)
{
    const struct can_stream *stream = &facts->bus.stream;
    const uint64_t bad = stream->bad_frames + facts->bus.bad_lines;
    const double link_share =
        (double)facts->bus.serial_bytes * SERIAL_BITS_PER_BYTE / facts->watched_s / can->baud;
    findings_add(findings, FINDING_GOOD, "can", "CAN on %s: %.0f frames a second.", can->device,
                 (double)stream->frames / facts->watched_s);
    if (link_share > FULL_LINK_SHARE && link_share < IMPOSSIBLE_LINK_SHARE)
        findings_add(findings, FINDING_PROBLEM, "can_slow_link",
                     "At %d baud the adapter's serial link is full, so frames are lost. Raise its speed, and "
                     "can.baud with it.",
                     can->baud);
    if ((double)bad > MOST_BAD_FRAMES * (double)stream->frames)
        findings_add(findings, FINDING_PROBLEM, "can_errors",
                     "%.0f%% of the frames are damaged. Check the wires, and that the adapter's own "
                     "terminator is off.",
                     100.0 * (double)bad / (double)(bad + stream->frames));
    for (enum can_role role = 0; role < CAN_ROLES; role++)
        if (can_layout_has(&stream->layout, role))
            judge_signal(findings, &stream->readings[role], role, can_role_signal(can, role));
}

void findings_judge_bus(struct findings *findings, const struct facts *facts, const struct can_settings *can)
{
    const struct bus_facts *bus = &facts->bus;
    bool named = false;
    for (enum can_role role = 0; role < CAN_ROLES; role++)
        named |= *can_role_signal(can, role) != '\0';
    if (bus->dbc_trouble.text[0])
        findings_add(findings, FINDING_PROBLEM, "can_dbc", "%s.", bus->dbc_trouble.text);
    if (!can->device[0]) {
        if (named)
            findings_add(findings, FINDING_PROBLEM, "can_port",
                         "Signals are named, but can.device is empty.");
        return;
    }
    if (bus->port_trouble.text[0]) {
        findings_add(findings, FINDING_PROBLEM, "can_port", "%s.", bus->port_trouble.text);
        return;
    }
    findings_judge_can_link(findings, &bus->link, can);
    if (bus->stream.frames == 0)
        judge_no_frames(findings, bus, can);
    else
        judge_frames(findings, facts, can);
    if (!*can->speed)
        findings_add(
            findings, FINDING_NOTE, "can_speed",
            "can.speed is empty, so reports become invalid where nothing that stands shows the speed.");
}
