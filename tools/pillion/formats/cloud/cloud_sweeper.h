/* cloud_sweeper.h: a spinning LiDAR's cloud, put back into the rings and columns of a sweep. */
#pragma once

#include "tools/pillion/formats/cloud/rings.h"
#include "tools/pillion/formats/cloud/rotor.h"

/* All zero, then set the first two fields and settle the rings. */
struct cloud_sweeper {
    int64_t period_ns; /* from one cloud to the next; gives the rotor's pace where the echoes have no times */
    bool stamp_is_end; /* or else the start, where the echoes' times do not say */
    struct rings rings;
    struct rotor_memory memory;
    bool timed, anchored; /* the last cloud's times gave the pace, and its place on the stamp's clock */
    int placed;           /* of its echoes */
    bool has_cut;
    double cut_rad; /* the azimuth at which the driver begins a cloud, as far as it has shown */
    float phases[SWEEP_MAX_COLUMNS];
    struct sweep sweep;
};

/* Returns the sweep, which is lent until the next call, or NULL if the cloud is too sparse to be a turn.
 *
 * Of two echoes of one firing the stronger is kept. Where there are more firings than a sweep has room for,
 * evenly many are left out, and of a cloud that runs well past a full turn only the last turn is used. A
 * column without any echo is left out, as unseen. The cloud's echoes are changed. */
struct sweep *cloud_sweeper_add(struct cloud_sweeper *sweeper, struct cloud *cloud, int64_t stamp_ns);
