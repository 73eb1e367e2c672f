/* ride_events.h: the events of one ride, from what it published or from a replay. */
#pragma once

#include "report/journal.h"
#include "tools/pillion/common/events.h"
#include "tools/pillion/common/ride.h"
#include "tools/pillion/map/list.h"

/* How an alert of a replay stands to those that it is compared with. */
enum change { NOT_COMPARED, SAME, MOVED, RAISED, LOWERED, GAINED, LOST, CHANGES };
extern const char *const change_names[CHANGES];

struct ride_event {
    struct event event;
    bool recorded; /* the packets of its peak are still there */
    enum change change;
    int64_t moved_ns; /* how much later it comes */
};

/* All zero is empty, and free(list.items) disposes of it. */
struct ride_events {
    struct list list; /* of struct ride_event, in order of time */
    int64_t start_ns; /* from which --from counts */
    struct ridden ridden;
};

/* Those that touch the ride's span. Of the ride, only its path and span are used; folder is its run's.
 * capture is the number of the one file that the path names, or 0 for the whole run. */
bool events_as_published(const struct ride *ride, const struct config *config, const char *folder,
                         int capture, struct ride_events *events, struct pillion_error *error);

/* After a failure, events holds those that came before it. */
bool events_by_replay(const struct ride *ride, const struct config *config, struct ride_events *events,
                      struct pillion_error *error);

void events_sort(struct ride_events *events);
