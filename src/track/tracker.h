/* tracker.h: follows everything on the road, moving or standing, from first sight, and lists what matters.
 * When the table is full no new track starts unless it is nearer than an unlisted one, and `overload` is
 * raised. */
#pragma once

#include "base/report.h"
#include "config/detect_settings.h"
#include "detect/detector.h"

struct tracker;

/* Returns NULL when out of memory. Nothing allocates afterwards. */
struct tracker *tracker_create(const struct track_settings *settings, const struct detect_settings *evidence,
                               bool vector);
void tracker_destroy(struct tracker *tracker);

/* Drops every track, for when the world frame can no longer be trusted. */
void tracker_forget(struct tracker *tracker);

/* The path of the last report, in the frame of a scan. It lasts until the next call, and comes before
 * tracker_update in each sweep. */
const struct polyline *tracker_path(struct tracker *tracker, const struct scan *scan);

/* Returns an enum verdict for each of the grid's cells, which lasts until the next call. */
const uint8_t *tracker_update(struct tracker *tracker, const struct detections *detections,
                              const struct report_ego *ego);

/* Writes the tracks, in the bike frame of out->ego. A track takes its id when first listed. */
void tracker_report(struct tracker *tracker, struct report *out);

/* Takes note of a finished report's path and corridor, for the next sweep. */
void tracker_note_road(struct tracker *tracker, const struct report *report);
