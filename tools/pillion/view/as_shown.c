#include "tools/pillion/view/as_shown.h"

#include <stdlib.h>
#include <string.h>

#include "storage/run_notes.h"
#include "storage/runs.h"
#include "tools/pillion/events/compare.h"
#include "tools/pillion/events/published.h"

static bool has_fault(const struct list *events, const struct event *fault)
{
    const struct ride_event *all = events->items;
    for (int i = 0; i < events->count; i++) {
        const struct event *other = &all[i].event;
        if (other->type == EVENT_FAULT && other->code == fault->code && other->t_ns <= fault->until_ns &&
            fault->t_ns <= other->until_ns)
            return true;
    }
    return false;
}

/* Those of the host, such as a stall or a full disk, never come again in a replay. */
static bool add_lost_faults(struct ride_events *events, const struct ride_events *shown,
                            struct pillion_error *error)
{
    for (int i = 0; i < shown->list.count; i++) {
        struct ride_event fault = ((const struct ride_event *)shown->list.items)[i];
        fault.change = LOST;
        if (fault.event.type == EVENT_FAULT && fault.recorded && !has_fault(&events->list, &fault.event) &&
            !list_append(&events->list, &fault, sizeof fault, error))
            return false;
    }
    return true;
}

bool as_shown_compare(const struct ride *ride, const struct config *config, struct ride_events *events,
                      struct pillion_error *error)
{
    char folder[PATH_MAX];
    if (!run_folder_of(ride->path, folder) || !published_exists(folder))
        return true;
    struct ride_events shown = {0};
    const int capture = run_capture_number(folder, basename(ride->path));
    const bool ok = events_as_published(ride, config, folder, capture, &shown, error) &&
                    events_compare(events, &shown, error) && add_lost_faults(events, &shown, error);
    free(shown.list.items);
    return ok;
}
