/* fault_injection.h: a way to bring about each fault, by spoiling the sensors' data on its way into the core.
 */
#pragma once

#include "pipeline/core.h"
#include "sensors/velodyne/packet.h"
#include "sensors/xsens/xbus.h"

/* Set core, and leave the rest zero. */
struct saboteur {
    struct core *core;
    const struct injected_fault *injection; /* the one under way, or NULL */
    uint32_t spoilt;                        /* packets or frames, since it began */
    struct datagram datagram;               /* the one in hand */
    struct xbus_parser parser;
    uint8_t packet[VELODYNE_PACKET_SIZE];
    uint8_t sample[XBUS_MAX_PAYLOAD], held[XBUS_MAX_PAYLOAD];
    size_t sample_size;
};

/* Changes the packet or the sample in hand as it likes, and passes on what should arrive. */
typedef void saboteur_action(struct saboteur *saboteur);

/* Without an action, the fault is staged:
 * its code is only put into the reports, as the daemon does with what it sees outside the core. */
struct injected_fault {
    enum pillion_fault fault;
    double lasts_s;
    const char *how;
    saboteur_action *lidar, *imu;
};

/* One for each fault. The first only works at the start of a run. */
extern const struct injected_fault faults[PILLION_FAULT_COUNT];

/* injection may be NULL, for none. */
void saboteur_choose(struct saboteur *saboteur, const struct injected_fault *injection);

/* In place of core_datagram. Takes what the simulator gives: data packets, and MTData2 frames of floats. */
void saboteur_pass(struct saboteur *saboteur, const struct datagram *datagram);
