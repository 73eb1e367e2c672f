/* lidar_driver.h: what lidar_stream asks of the code that knows one maker's packets.
 *
 * The stream chooses the sender, watches for floods and passes sweeps on. A driver tells what a datagram is,
 * and makes sweeps of those that the stream accepts. It allocates only when it is created. */
#pragma once

#include "base/sweep.h"
#include "sensors/datagram.h"
#include "sensors/fault_latch.h"

enum { LIDAR_REMARK_SIZE = 240 };

enum lidar_packet {
    LIDAR_PACKET_UNUSED,      /* damaged, or not from our sensor */
    LIDAR_PACKET_STATUS,      /* shows that the sensor is alive, and holds no ranges */
    LIDAR_PACKET_RANGES,      /* sound */
    LIDAR_PACKET_UNSUPPORTED, /* ranges, from a model that the driver knows of but cannot decode */
};

/* Where a sensor's clock and rotor were at a packet of ranges. They tell one sensor from another. */
struct lidar_mark {
    int64_t stamp_ns, wrap_ns; /* the clock counts from 0 to wrap_ns */
    double turns;              /* of the rotor, from 0 to 1, rising with time */
};

/* What has been seen since the start. */
struct lidar_tally {
    const char *model;              /* as in lidar.model; NULL before the first packet of ranges */
    bool refused;                   /* the sensor's packets cannot be made into sweeps; remark says why */
    char remark[LIDAR_REMARK_SIZE]; /* a doubt about the model, and its remedy, as sentences; or empty */
    uint32_t source_ipv4;
    bool dual, limited_view;
    bool overheated; /* it has said so at some time */
    double rpm;
    uint64_t data_packets; /* well-formed, from the one sender */
    uint64_t status_packets, unsupported_packets;
    uint64_t bad_packets, repeated_packets, lost_packets, foreign_packets, clock_jumps, sweeps;
};

/* The sweep is lent for the call, on the host's clock and with the bike's own returns marked. lost_share is
 * of its packets. */
typedef void lidar_sweep_sink(void *user, struct sweep *sweep, double lost_share);

/* Where a driver's results go. It borrows all of them. */
struct lidar_outlet {
    lidar_sweep_sink *sink;
    void *user;
    struct fault_latch *faults;
    struct lidar_tally *tally; /* the driver counts what only it can see */
};

/* The first member of each driver's own struct. */
struct lidar_driver {
    /* Changes no result. mark is set for LIDAR_PACKET_RANGES. */
    enum lidar_packet (*examine)(struct lidar_driver *driver, const struct datagram *datagram,
                                 struct lidar_mark *mark);
    /* Uses the datagram that was examined last. */
    void (*accept)(struct lidar_driver *driver);
    /* Gives the sweep in progress, if it is nearly whole. */
    void (*flush)(struct lidar_driver *driver);
    /* Forgets the sensor, because the next packet is another's. */
    void (*restart)(struct lidar_driver *driver);
    /* Fills in the model, the remark and the state of the rotor. */
    void (*describe)(const struct lidar_driver *driver, struct lidar_tally *tally);
    void (*destroy)(struct lidar_driver *driver);
};
