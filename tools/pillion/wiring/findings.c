#include "tools/pillion/wiring/findings.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "host/imu_output.h"
#include "host/serial.h"
#include "report/names.h"
#include "report/summary.h"
#include "sensors/xsens/mtdata.h"

#define FACTORY_ADDRESS 0xC0A801C9U /* 192.168.1.201 */
#define LEAST_LIDAR_PACKETS_HZ 500  /* a VLP-16 sends 754 */
#define OVERHEATED_ADVICE \
    "The LiDAR is too hot, and has switched its lasers off. Shade it, and let air reach it."
#define MOST_LOSS 0.02
#define MOST_LINK_SHARE 0.95
#define IMPOSSIBLE_LINK_SHARE 1.05 /* more than a line carries, so imu.baud is not its speed */
#define MOST_TILT_RAD radians(50)  /* a side stand leans the bike by less, and a bend not at all */

void findings_add(struct findings *findings, enum severity severity, const char *code, const char *format,
                  ...)
{
    struct finding *finding = &findings->list[findings->count++];
    finding->severity = severity;
    finding->code = code;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(finding->text, sizeof finding->text, format, arguments);
    va_end(arguments);
}

static const char *dotted(uint32_t address, char out[INET_ADDRSTRLEN])
{
    return inet_ntop(AF_INET, &(struct in_addr){htonl(address)}, out, INET_ADDRSTRLEN);
}

/* Why nothing at all arrives, as far as the interfaces tell. */
static void judge_network(struct findings *findings, const struct facts *facts, const struct config *config)
{
    const struct network *network = &facts->network;
    const struct network_port *busiest = NULL;
    const struct network_port *unplugged = NULL;
    for (const struct network_port *port = network->ports; port < network->ports + network->port_count;
         port++) {
        if (!port->link)
            unplugged = port;
        else if (!busiest || port->packets > busiest->packets)
            busiest = port;
    }
    const bool streaming = busiest && busiest->packets > LEAST_LIDAR_PACKETS_HZ * facts->watched_s;
    if (strcmp(config->lidar.bind, "0.0.0.0") != 0)
        findings_add(findings, FINDING_NOTE, "bound",
                     "lidar.bind is %s, which shuts out broadcasts and other addresses. "
                     "Try 0.0.0.0.",
                     config->lidar.bind);
    else if (!streaming && (unplugged || !busiest))
        findings_add(findings, FINDING_PROBLEM, "no_link",
                     "No link on %s. Check the Ethernet cable and the LiDAR's "
                     "power, and that the interface is up.",
                     unplugged ? unplugged->name : "any wired interface");
    else if (!network_reaches(network, FACTORY_ADDRESS))
        findings_add(findings, FINDING_PROBLEM, "wrong_subnet",
                     "%s has a link, but no address in the subnet of a LiDAR "
                     "as it leaves the factory. Give it 192.168.1.77/24.",
                     busiest->name);
    else if (streaming)
        findings_add(findings, FINDING_PROBLEM, "wrong_destination",
                     "%s receives a stream that does not reach us. Check "
                     "the firewall, and the host address and data port on the LiDAR's web page.",
                     busiest->name);
}

static void judge_no_data(struct findings *findings, const struct facts *facts, const struct config *config,
                          bool has_position)
{
    if (has_position) {
        findings_add(findings, FINDING_PROBLEM, "position_only",
                     "Position packets arrive, but no range data. On the "
                     "LiDAR's web page, turn the laser and the motor on, and set the data port to %d.",
                     config->lidar.port);
        return;
    }
    findings_add(findings, FINDING_PROBLEM, "no_packets",
                 "No packets from a LiDAR on UDP port %d. Check that it has "
                 "power and spins; it needs half a minute to start.",
                 config->lidar.port);
    judge_network(findings, facts, config);
}

static void judge_lidar(struct findings *findings, const struct facts *facts, const struct config *config)
{
    const struct lidar_tally *lidar = &facts->lidar;
    char address[INET_ADDRSTRLEN];
    if (lidar->overheated)
        findings_add(findings, FINDING_PROBLEM, "overheated", OVERHEATED_ADVICE);
    if (lidar->remark[0])
        findings_add(findings, lidar->refused ? FINDING_PROBLEM : FINDING_NOTE, "lidar_model", "%s",
                     lidar->remark);
    if (lidar->refused || (lidar->overheated && lidar->data_packets == 0))
        return;
    if (lidar->bad_packets > MOST_LOSS * (double)lidar->data_packets)
        findings_add(findings, FINDING_PROBLEM, "bad_packets",
                     "Packets on UDP port %d are not a Velodyne's data. Check "
                     "the cable, and what else sends there.",
                     config->lidar.port);
    if (lidar->data_packets == 0 || !lidar->model) {
        judge_no_data(findings, facts, config, lidar->status_packets > 0);
        return;
    }
    dotted(lidar->source_ipv4, address);
    findings_add(findings, FINDING_GOOD, "lidar", "LiDAR %s at %s: %.0f rpm, %.0f packets a second.",
                 lidar->model, address, lidar->rpm, (double)lidar->data_packets / facts->watched_s);
    if (facts->network.subnet_count > 0 && !network_reaches(&facts->network, lidar->source_ipv4))
        findings_add(findings, FINDING_PROBLEM, "wrong_subnet",
                     "This computer has no address in the subnet of %s, so "
                     "the LiDAR's web page is out of reach and the kernel may drop its packets. Give it one.",
                     address);
    if (lidar->foreign_packets > 0)
        findings_add(findings, FINDING_PROBLEM, "second_sensor",
                     "A second LiDAR, at %s, sends to the same port. Unplug "
                     "it, or give it another data port.",
                     dotted(facts->other_sender, address));
    if (lidar->lost_packets > MOST_LOSS * (double)lidar->data_packets)
        findings_add(findings, FINDING_PROBLEM, "packet_loss",
                     "%.0f%% of the LiDAR's packets are lost. Check the cable, "
                     "and that the computer is not overloaded.",
                     100.0 * (double)lidar->lost_packets /
                         (double)(lidar->lost_packets + lidar->data_packets));
}

static void judge_axes(struct findings *findings, const struct turning *turning)
{
    const char *remedy = "Set imu.roll_deg, imu.pitch_deg and imu.yaw_deg, or run pillion calibrate.";
    const enum turning_verdict verdict = turning_verdict(turning);
    if (verdict == TURNING_CONTRADICTS)
        findings_add(findings, FINDING_PROBLEM, "imu_axes",
                     "The IMU's axes contradict the LiDAR's turning. %s", remedy);
    else if (turning_tilt_rad(turning) > MOST_TILT_RAD)
        findings_add(findings, FINDING_PROBLEM, "imu_axes",
                     "By the IMU's axes the bike is %.0f degrees from upright. %s",
                     degrees(turning_tilt_rad(turning)), remedy);
    else if (verdict == TURNING_AGREES)
        findings_add(findings, FINDING_GOOD, "axes",
                     "The IMU and the LiDAR agree over %.0f degrees of turning.",
                     degrees(turning->turned_rad));
    else
        findings_add(findings, FINDING_NOTE, "axes_unchecked",
                     "The IMU's axes were not compared with the LiDAR's. Run "
                     "this again while rocking the bike from side to side.");
}

static void judge_no_samples(struct findings *findings, const struct facts *facts,
                             const struct imu_settings *imu)
{
    const char *remedy =
        imu->listen_only ? "Turn imu.listen_only off." : "Set its output with Xsens' MT Manager.";
    if (facts->imu_unsupported)
        findings_add(
            findings, FINDING_PROBLEM, "imu_unsupported",
            "This is a third-generation MTi or MTi-G, which is not supported: it has only the old MTData "
            "format.");
    else if (facts->imu.legacy_frames)
        findings_add(
            findings, FINDING_PROBLEM, "imu_output",
            "The MTi sends the old MTData format. One of the third generation has no other, and is not "
            "supported. For a later one: %s",
            remedy);
    else if (facts->imu.text_lines)
        findings_add(findings, FINDING_PROBLEM, "imu_output",
                     "The MTi sends text (NMEA), which pillion cannot read. %s", remedy);
    else if (facts->imu_refusal)
        findings_add(findings, FINDING_PROBLEM, "imu_output", "The MTi refuses the output list: %s. %s",
                     xbus_error_text(facts->imu_refusal), remedy);
    else
        findings_add(findings, FINDING_PROBLEM, "imu_output",
                     "The MTi sends no usable acceleration and rate of turn. %s",
                     imu->listen_only ? remedy : "Check the wire that carries requests to it.");
}

static void judge_imu_notices(struct findings *findings, const struct imu_tally *tally)
{
    for (int code = 0; code < XBUS_ERROR_CODES; code++)
        if (tally->errors[code] && xbus_error_kind((uint8_t)code) == XBUS_ERROR_CONDITION)
            findings_add(findings, FINDING_PROBLEM, "imu_error", "The MTi reports that %s.",
                         xbus_error_text((uint8_t)code));
    if (tally->warning[0])
        findings_add(findings, FINDING_NOTE, "imu_warning", "The MTi gives warning %s.", tally->warning);
}

static void judge_imu_data(struct findings *findings, const struct facts *facts,
                           const struct imu_settings *imu)
{
    const double link_share = (double)facts->imu_bytes * SERIAL_BITS_PER_BYTE / facts->watched_s / imu->baud;
    const bool is_line = !facts->imu_bulk && link_share < IMPOSSIBLE_LINK_SHARE;
    if (facts->imu.errors[XBUS_ERROR_LINK_OVERFLOW] || (is_line && link_share > MOST_LINK_SHARE) ||
        ((is_line || !imu->listen_only) && !facts->imu_bulk &&
         imu_output_rate_hz(imu->baud) < IMU_OUTPUT_FULL_RATE_HZ))
        findings_add(findings, FINDING_PROBLEM, "slow_link",
                     "At %d baud the serial link is too slow for the MTi's "
                     "output. Raise the MTi's baud rate with Xsens' MT Manager, and imu.baud with it.",
                     imu->baud);
    judge_imu_notices(findings, &facts->imu);
    if (!(facts->imu.items & MTDATA_ANY_RATE) || !(facts->imu.items & MTDATA_ANY_ACCELERATION)) {
        judge_no_samples(findings, facts, imu);
        return;
    }
    char link[64] = "on a link without a line speed";
    if (is_line)
        snprintf(link, sizeof link, "%.0f%% of the link", 100 * link_share);
    findings_add(findings, FINDING_GOOD, "imu", "IMU on %s: %.0f samples a second, %s.", imu->device,
                 (double)facts->imu.samples / facts->watched_s, link);
    judge_axes(findings, &facts->turning);
}

static void judge_imu(struct findings *findings, const struct facts *facts, const struct imu_settings *imu)
{
    const bool denied = facts->imu_errno == EACCES || facts->imu_errno == EPERM;
    if (!imu->device[0])
        findings_add(findings, FINDING_NOTE, "imu_not_set",
                     "imu.device is empty, so pillion runs on the LiDAR alone.");
    else if (facts->imu_errno)
        findings_add(findings, FINDING_PROBLEM, denied ? "no_permission" : "imu_port", "%s.",
                     facts->imu_trouble.text);
    else if (facts->imu_found_baud)
        findings_add(findings, FINDING_PROBLEM, "wrong_baud",
                     "The MTi sends at %d baud, not %d. Set imu.baud to %d.", facts->imu_found_baud,
                     imu->baud, facts->imu_found_baud);
    else if (facts->imu_bytes == 0)
        findings_add(findings, FINDING_PROBLEM, "imu_silent",
                     "Nothing comes from %s. Check the MTi's cable and power%s.", imu->device,
                     imu->listen_only ? ", or turn imu.listen_only off: it may be waiting to be asked" : "");
    else if (facts->imu.frames + facts->imu.text_lines == 0)
        findings_add(findings, FINDING_PROBLEM, "wrong_baud",
                     "The bytes from %s make no frames at any baud rate. Check "
                     "that it is the MTi's port.",
                     imu->device);
    else
        judge_imu_data(findings, facts, imu);
}

static const char *advice_for(enum pillion_fault fault)
{
    switch (fault) {
    case PILLION_FAULT_LIDAR_SECOND_SENDER:
        return "A second LiDAR sends to the same port. Unplug it, or give it another data port.";
    case PILLION_FAULT_LIDAR_OVERHEATED:
        return OVERHEATED_ADVICE;
    case PILLION_FAULT_LIDAR_UNSUPPORTED:
    case PILLION_FAULT_LIDAR_MODEL_MISMATCH:
        return "The LiDAR's model is in doubt, or not supported. The daemon's log says which it is.";
    case PILLION_FAULT_IMU_ABSENT:
    case PILLION_FAULT_IMU_STALE:
    case PILLION_FAULT_IMU_BAD_DATA:
        return "The daemon gets no good data from the IMU. Stop it and run this again to check the port.";
    case PILLION_FAULT_CAN_SILENT:
        return "The bike's signals do not reach the daemon. Stop it and run this again to check the bus.";
    case PILLION_FAULT_IMU_DISAGREES:
    case PILLION_FAULT_MOUNT_SLIPPED:
    case PILLION_FAULT_MOUNT_UPSIDE_DOWN:
    case PILLION_FAULT_MOUNT_SIDEWAYS:
    case PILLION_FAULT_MOUNT_BACKWARDS:
    case PILLION_FAULT_NOT_CALIBRATED:
        return "The mounting is not known to be as the settings say. Record a ride and run pillion "
               "calibrate.";
    default:
        return "The daemon reports this fault; feed.md in the documentation says what it means.";
    }
}

static void judge_feed(struct findings *findings, const struct facts *facts, const struct config *config)
{
    char summary[SUMMARY_SIZE];
    findings_add(findings, FINDING_GOOD, "service",
                 "pilliond is running, so the sensors were left alone. Its feed says: %s.",
                 status_summary(&facts->status, summary));
    uint64_t faults = facts->status.faults;
    if (faults & PILLION_FAULT_BIT(LIDAR_SILENT) && !(faults & PILLION_FAULT_BIT(LIDAR_OVERHEATED)))
        judge_no_data(findings, facts, config, faults & PILLION_FAULT_BIT(LIDAR_NO_RANGE_DATA));
    faults &= ~(PILLION_FAULT_BIT(LIDAR_SILENT) | PILLION_FAULT_BIT(LIDAR_NO_RANGE_DATA));
    const uint64_t expected =
        PILLION_FAULT_BIT(NOT_CALIBRATED) | (config->imu.device[0] ? 0 : PILLION_FAULT_BIT(IMU_ABSENT));
    for (int fault = 0; fault < PILLION_FAULT_COUNT; fault++)
        if (faults >> fault & 1)
            findings_add(findings, expected >> fault & 1 ? FINDING_NOTE : FINDING_PROBLEM,
                         report_fault_names[fault], "%s", advice_for(fault));
}

void findings_judge(struct findings *findings, const struct facts *facts, const struct config *config)
{
    findings->count = 0;
    if (facts->from_feed) {
        judge_feed(findings, facts, config);
        findings_judge_can_link(findings, &facts->bus.link, &config->can);
    } else if (facts->port_trouble.text[0]) {
        findings_add(findings, FINDING_PROBLEM, "lidar_port", "No feed at %s, and %s", config->feed.endpoint,
                     facts->port_trouble.text);
    } else {
        judge_lidar(findings, facts, config);
        judge_imu(findings, facts, &config->imu);
        findings_judge_bus(findings, facts, &config->can);
    }
}
