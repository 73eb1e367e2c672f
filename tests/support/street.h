/* street.h: a labelled HDL-32E scan of boxes on a level road, cast from the default mounting in one instant.
 */
#pragma once

#include "base/report.h"
#include "base/sweep.h"

struct street_box {
    double x, y, heading; /* of its centre, in the world */
    double length, width, bottom, top;
    enum label label;
};

enum { STREET_MAX_BOXES = 64 };

struct street {
    int count;
    struct street_box box[STREET_MAX_BOXES];
    struct sweep sweep;
    struct scan scan;
};

/* Empties the one street that a test program shares. */
struct street *street_open(void);
void street_add(struct street *street, struct street_box box);

/* Adds a rail from x = -30 to 60 beside a road that runs along x up to bend_x, then turns left with this
 * radius. */
void street_add_rail(struct street *street, double left_m, double bend_x, double radius_m);

/* Casts from the report's ego pose, fills in ego.lidar, and makes it the next valid report, without tracks.
 */
struct scan *street_cast(struct street *street, struct report *report);
