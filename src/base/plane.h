/* plane.h: the level plane, as geometry.h is for space. Metres, and radians anticlockwise from x.
 *
 * Filters and poses are double. Points about a nearby origin are cglm's vec2s. */
#pragma once

#include <cglm/types-struct.h>

#include "base/units.h"

struct vec2 {
    double x, y;
};

/* Matrices over a pose are ordered x, y, heading. */
struct pose2 {
    double x, y, heading;
};

/* A pose with its heading as a unit vector, for carrying many points between two frames. */
struct frame2 {
    struct vec2 origin, forward;
};

#define FRAME2_IDENTITY ((struct frame2){{0, 0}, {1, 0}})

static inline double vec2_dot(struct vec2 a, struct vec2 b)
{
    return a.x * b.x + a.y * b.y;
}
static inline struct vec2 vec2_left(struct vec2 a)
{
    return (struct vec2){-a.y, a.x};
}
static inline struct vec2 vec2_sub(struct vec2 a, struct vec2 b)
{
    return (struct vec2){a.x - b.x, a.y - b.y};
}
static inline struct vec2 vec2_add(struct vec2 a, struct vec2 b)
{
    return (struct vec2){a.x + b.x, a.y + b.y};
}
static inline struct vec2 vec2_scale(struct vec2 a, double s)
{
    return (struct vec2){a.x * s, a.y * s};
}
static inline double vec2_norm(struct vec2 a)
{
    return sqrt(vec2_dot(a, a));
}

/* from + s * direction */
static inline struct vec2 vec2_towards(struct vec2 from, struct vec2 direction, double s)
{
    return (struct vec2){from.x + direction.x * s, from.y + direction.y * s};
}

/* The x axis for a vector that has no direction. */
static inline struct vec2 vec2_unit(struct vec2 a)
{
    const double norm = vec2_norm(a);
    return norm > 0 ? vec2_scale(a, 1 / norm) : (struct vec2){1, 0};
}

/* The pose that stands at offset in the frame of pose. */
static inline struct pose2 pose2_compose(struct pose2 pose, struct pose2 offset)
{
    const double c = cos(pose.heading), s = sin(pose.heading);
    return (struct pose2){pose.x + c * offset.x - s * offset.y, pose.y + s * offset.x + c * offset.y,
                          wrap_angle(pose.heading + offset.heading)};
}

static inline struct frame2 frame2_of(struct pose2 pose)
{
    return (struct frame2){{pose.x, pose.y}, {cos(pose.heading), sin(pose.heading)}};
}

static inline double frame2_heading(struct frame2 frame)
{
    return atan2(frame.forward.y, frame.forward.x);
}

/* A direction given in the frame's parent, as the frame sees it. */
static inline struct vec2 frame2_inward(struct frame2 frame, struct vec2 v)
{
    return (struct vec2){vec2_dot(v, frame.forward), vec2_dot(v, vec2_left(frame.forward))};
}

/* The frame `other`, as seen from `frame`. Both have one parent. */
static inline struct frame2 frame2_within(struct frame2 frame, struct frame2 other)
{
    return (struct frame2){frame2_inward(frame, vec2_sub(other.origin, frame.origin)),
                           frame2_inward(frame, other.forward)};
}

/* A direction given in the frame, as its parent sees it. */
static inline vec2s frame2_turn(struct frame2 frame, vec2s v)
{
    const float c = (float)frame.forward.x, s = (float)frame.forward.y;
    return (vec2s){{c * v.x - s * v.y, s * v.x + c * v.y}};
}

/* The same for a point. The frame's origin must be near enough for a float. */
static inline vec2s frame2_apply(struct frame2 frame, vec2s point)
{
    const vec2s turned = frame2_turn(frame, point);
    return (vec2s){{turned.x + (float)frame.origin.x, turned.y + (float)frame.origin.y}};
}
