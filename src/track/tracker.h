/* tracker.h: follows clusters from sweep to sweep, and reports those that are road users.
 * When the table is full no new candidate starts unless it is nearer than one held, and `overload` is raised.
 */
#pragma once

#include "base/report.h"
#include "config/detect_settings.h"
#include "detect/detector.h"

struct tracker;

enum { MAX_CANDIDATES = 32 };

/* What seems to move ahead of the bike, without yet being reported. They have no ids. With more than fit,
 * those nearest the bike's axis are kept. */
struct candidates {
    int count;
    struct report_track track[MAX_CANDIDATES];
};

/* Returns NULL when out of memory. Nothing allocates afterwards. */
struct tracker *tracker_create(const struct track_settings *settings, const struct detect_settings *evidence,
                               bool vector);
void tracker_destroy(struct tracker *tracker);

/* Drops every track, for when the world frame can no longer be trusted. */
void tracker_forget(struct tracker *tracker);

/* Returns an enum verdict for each of the grid's cells, which lasts until the next call. */
const uint8_t *tracker_update(struct tracker *tracker, const struct detections *detections,
                              const struct report_ego *ego);

/* Writes the tracks, in the bike frame of out->ego. A track takes its id from *next_id when first reported.
 */
void tracker_report(struct tracker *tracker, uint32_t *next_id, struct report *out);

/* In the bike frame of ego. */
void tracker_candidates(const struct tracker *tracker, const struct report_ego *ego, struct candidates *out);

/* Takes note of a finished report's corridor: in the next sweep, more evidence is asked of what lies outside
 * it. */
void tracker_note_corridor(struct tracker *tracker, const struct report *report);
