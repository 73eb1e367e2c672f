/* corridor_route.h: coordinates along and across a line through the bike, and the bike frame in the plane. */
#pragma once

#include <stdbool.h>

#include "base/report.h"

struct xy {
    float x, y;
};

/* Where the bike frame lies in the world. */
struct plane_pose {
    double x, y;
    float cos_yaw, sin_yaw;
};

struct plane_pose plane_pose_of(const struct report_ego *ego);
/* The frame `other`, as seen from `frame`. */
struct plane_pose plane_pose_within(struct plane_pose frame, struct plane_pose other);

static inline struct xy plane_turn(struct plane_pose pose, struct xy v)
{
    return (struct xy){pose.cos_yaw * v.x - pose.sin_yaw * v.y, pose.sin_yaw * v.x + pose.cos_yaw * v.y};
}

/* For a pose from plane_pose_within, whose offset is small enough for a float. */
static inline struct xy plane_apply(struct plane_pose pose, struct xy point)
{
    const struct xy turned = plane_turn(pose, point);
    return (struct xy){turned.x + (float)pose.x, turned.y + (float)pose.y};
}

static inline float xy_distance_squared(struct xy a, struct xy b)
{
    return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
}

/* A polyline in the bike frame, prepared for look-ups. It carries on straight beyond both ends. */
struct route {
    int legs, origin_leg; /* origin_leg starts at the vertex nearest the bike */
    struct xy start[PILLION_MAX_LINE_POINTS], direction[PILLION_MAX_LINE_POINTS];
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
struct route_place route_locate(const struct route *route, struct xy point, int from);

struct xy route_point(const struct route *route, float along_m, float left_m);
/* The route's direction in the bike frame, which changes smoothly from leg to leg. */
float route_heading_rad(const struct route *route, float along_m);

static inline float route_end_m(const struct route *route)
{
    return route->along_m[route->legs];
}
