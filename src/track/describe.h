/* describe.h: between the scan frame, where tracks are kept, and the bike frame of a report. */
#pragma once

#include "track/track.h"

/* The bike frame's place in a scan frame. */
struct frame2 bike_frame_of(const struct report_ego *ego, struct vec3 scan_origin);

/* in_corridor is left false. */
struct report_track describe_track(const struct track *track, const struct frame2 *bike);

/* Whether a place lies beside a stretch of corridor, and outside it. */
bool off_corridor(const struct pillion_line *left, const struct pillion_line *right,
                  const struct frame2 *bike, struct vec2 place);
