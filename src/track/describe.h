/* describe.h: between the scan frame, where tracks are kept, and the bike frame of a report. */
#pragma once

#include "track/track.h"

/* The bike frame's place in a scan frame. */
struct bike_frame {
    struct vec2 origin, forward;
    double yaw_rad;
};

struct bike_frame bike_frame_of(const struct report_ego *ego, struct vec3 scan_origin);

/* in_corridor is left false. */
struct report_track describe_track(const struct track *track, const struct bike_frame *bike);

/* Whether a place lies beside a stretch of corridor, and outside it. */
bool off_corridor(const struct pillion_line *left, const struct pillion_line *right,
                  const struct bike_frame *bike, struct vec2 place);
