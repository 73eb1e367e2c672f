/* polyline.h: a line of the last report, such as the bike's path, laid in the frame of the present scan. */
#pragma once

#include "base/geometry.h"
#include "base/plane.h"
#include "base/report.h"

/* What stands this near the bike's path is watched, since it may pull out. */
#define PATH_WATCHED_M 8

struct polyline {
    int count;
    struct vec2 point[PILLION_MAX_LINE_POINTS];
};

struct polyline_place {
    bool beside;           /* false beyond either end, where the rest means nothing */
    double left_m;         /* of the line */
    struct vec2 direction; /* of the line there, as a unit vector */
};

/* The bike frame's place in the frame of a scan. */
struct frame2 bike_frame_of(const struct report_ego *ego, struct vec3 scan_origin);

/* line is in the frame `bike`. What lies more than behind_m behind that frame's origin is left out. */
void polyline_from_line(struct polyline *polyline, const struct pillion_line *line, struct frame2 bike,
                        double behind_m);

/* Runs it straight on for length_m more, if that is positive and there is room for a point. */
void polyline_extend(struct polyline *polyline, double length_m);

struct polyline_place polyline_locate(const struct polyline *polyline, struct vec2 place);
