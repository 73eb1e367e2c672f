/* corridor_route.h: coordinates along and across a line through the bike. */
#pragma once

#include <cglm/struct/vec2.h>
#include <stdbool.h>

#include "base/plane.h"
#include "base/report.h"

/* Where the bike frame lies in the world. */
static inline struct frame2 world_from_bike(const struct report_ego *ego)
{
    return frame2_of((struct pose2){ego->x, ego->y, ego->yaw});
}

enum { ROUTE_MAX_POINTS = PILLION_MAX_LINE_POINTS + 16 }; /* a line, and room to extend it */

/* A polyline in the bike frame, prepared for look-ups. It carries on straight beyond both ends. */
struct route {
    int legs, origin_leg; /* origin_leg starts at the vertex nearest the bike */
    vec2s start[ROUTE_MAX_POINTS], direction[ROUTE_MAX_POINTS];
    float along_m[ROUTE_MAX_POINTS]; /* of each vertex; 0 at the bike and negative behind it */
};

struct route_place {
    float along_m, left_m;
    int leg;
};

/* A line of fewer than two distinct points gives the bike's x axis. */
void route_from_line(struct route *route, const struct pillion_line *line);

/* Adds a leg at the far end, turned to the left from the last. There must be room for it. */
void route_extend(struct route *route, float length_m, float turn_rad);

/* Walks from leg `from` to the foot of the point. Neighbouring points are cheap when each starts from the
 * last. */
struct route_place route_locate(const struct route *route, vec2s point, int from);

vec2s route_point(const struct route *route, float along_m, float left_m);
/* The route's direction in the bike frame, which changes smoothly from leg to leg. */
float route_heading_rad(const struct route *route, float along_m);

static inline float route_end_m(const struct route *route)
{
    return route->along_m[route->legs];
}
