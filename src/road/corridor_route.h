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

/* A polyline in the bike frame, prepared for look-ups. It carries on straight beyond both ends. */
struct route {
    int legs, origin_leg; /* origin_leg starts at the vertex nearest the bike */
    vec2s start[PILLION_MAX_LINE_POINTS], direction[PILLION_MAX_LINE_POINTS];
    float along_m[PILLION_MAX_LINE_POINTS]; /* of each vertex; 0 at the bike and negative behind it */
};

struct route_place {
    float along_m, left_m;
    int leg;
};

/* A line of fewer than two distinct points gives the bike's x axis. */
void route_from_line(struct route *route, const struct pillion_line *line);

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
