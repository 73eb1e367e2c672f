/* space.h: the simulator's own vectors and frames. It takes none from base/geometry.h, so that a mistake in
 * either shows as a disagreement between the two. */
#pragma once

#include "base/units.h"

struct xyz {
    double x, y, z;
};

/* Three unit axes and an origin, all given in the parent frame. */
struct sim_frame {
    struct xyz forward, left, up, origin;
};

/* Yaw about up, then pitch (nose down) about left, then roll (right side down) about forward; radians. */
struct sim_attitude {
    double roll, pitch, yaw;
};

/* a + b * times */
static inline struct xyz xyz_plus(struct xyz a, struct xyz b, double times)
{
    return (struct xyz){a.x + b.x * times, a.y + b.y * times, a.z + b.z * times};
}

/* (to - from) / span */
static inline struct xyz xyz_rate(struct xyz from, struct xyz to, double span)
{
    return xyz_plus((struct xyz){0}, xyz_plus(to, from, -1), 1 / span);
}

static inline double xyz_dot(struct xyz a, struct xyz b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

/* A direction given in the frame, as its parent sees it. */
static inline struct xyz sim_outward(const struct sim_frame *frame, struct xyz v)
{
    return xyz_plus(xyz_plus(xyz_plus((struct xyz){0}, frame->forward, v.x), frame->left, v.y), frame->up,
                    v.z);
}

/* A direction given in the parent, as the frame sees it. */
static inline struct xyz sim_inward(const struct sim_frame *frame, struct xyz v)
{
    return (struct xyz){xyz_dot(frame->forward, v), xyz_dot(frame->left, v), xyz_dot(frame->up, v)};
}

/* child is given in parent; the result is the same frame given in the parent's parent. */
static inline struct sim_frame sim_nest(const struct sim_frame *parent, struct sim_frame child)
{
    return (struct sim_frame){sim_outward(parent, child.forward), sim_outward(parent, child.left),
                              sim_outward(parent, child.up),
                              xyz_plus(parent->origin, sim_outward(parent, child.origin), 1)};
}

/* Turns the axis a towards the axis b, and b along with it. */
static inline void sim_turn_axes(struct xyz *a, struct xyz *b, double angle)
{
    if (angle == 0)
        return;
    const struct xyz zero = {0}, old = *a;
    const double c = cos(angle), s = sin(angle);
    *a = xyz_plus(xyz_plus(zero, old, c), *b, s);
    *b = xyz_plus(xyz_plus(zero, *b, c), old, -s);
}

static inline struct sim_frame sim_frame_at(struct xyz origin, struct sim_attitude attitude)
{
    struct sim_frame frame = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, origin};
    sim_turn_axes(&frame.forward, &frame.left, attitude.yaw);
    sim_turn_axes(&frame.up, &frame.forward, attitude.pitch);
    sim_turn_axes(&frame.left, &frame.up, attitude.roll);
    return frame;
}

/* The rate of turn, in the frame's own axes, that takes `from` to the nearby `to` in span_s. */
static inline struct xyz sim_turn_rate(const struct sim_frame *from, const struct sim_frame *to,
                                       double span_s)
{
    const struct xyz ahead = {xyz_dot(to->left, from->up), xyz_dot(to->up, from->forward),
                              xyz_dot(to->forward, from->left)};
    const struct xyz back = {xyz_dot(from->left, to->up), xyz_dot(from->up, to->forward),
                             xyz_dot(from->forward, to->left)};
    return xyz_rate(back, ahead, 2 * span_s);
}

/* 0 up to x = 0 and 1 from x = 1, with no jump in slope or curvature. */
static inline double sim_ease(double x)
{
    x = clamp(x, 0, 1);
    return x * x * x * (10 + x * (6 * x - 15));
}

/* The weights of four evenly spaced knots in a cubic B-spline, and in its slope per spacing, at a share u of
 * the way from the second knot to the third. */
struct sim_spline {
    double value[4], slope[4];
};

static inline struct sim_spline sim_spline_at(double u)
{
    const double v = 1 - u, sixth = 1.0 / 6;
    return (struct sim_spline){{v * v * v * sixth, 4 * sixth + u * u * (u / 2 - 1),
                                4 * sixth + v * v * (v / 2 - 1), u * u * u * sixth},
                               {-v * v / 2, u * (1.5 * u - 2), v * (2 - 1.5 * v), u * u / 2}};
}
