/* sweeper.h: cuts packets that are in order into sweeps, one for each turn of the rotor. */
#pragma once

#include "sensors/own_returns.h"
#include "sensors/velodyne/columns.h"
#include "sensors/velodyne/order.h"

/* The sweep's start_ns and end_ns are still on the packets' time line. */
struct velodyne_turn {
    struct sweep *sweep;
    double lost_share; /* of its packets */
    bool overflowed;
};

struct velodyne_sweeper {
    void (*done)(void *user, const struct velodyne_turn *turn);
    void *user;
    int cut; /* the wire's azimuth at which sweeps begin */
    struct velodyne_columns columns;
    struct own_outline outline;

    double step;    /* azimuth per block, smoothed */
    int blind_from; /* where a limited field of view last ended; negative if none is known */
    bool open, overflowed;
    int first_phase, phase; /* azimuths since the cut */
    float own_reach_m;      /* no echo from farther lies within the outline */
    bool leapt;             /* within the last packet, which explains the gap after its stamp */
    int64_t fired_ns, lost_ns;
    uint64_t lost_packets;
    struct sweep sweep;
};

/* The caller fills in the first group of fields, and sets blind_from negative. Calls done for each turn that
 * is completed; one that has been seen only in part, at the start or the end of a stream, is left out. */
void velodyne_sweeper_add(struct velodyne_sweeper *sweeper, const struct velodyne_placed *placed);

/* Ends the turn in progress, because nothing more comes for now. */
void velodyne_sweeper_close(struct velodyne_sweeper *sweeper);
