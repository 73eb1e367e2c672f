/* yard.h: scans for the tests of detection and tracking, cast by a moving LiDAR or placed point by point.
 * The bike rides along the world's x axis. Unlike a street's, these scans come without their ground labelled.
 */
#pragma once

#include "base/sweep.h"

/* Square to the axes, with its heights counted from the ground under its centre. x and y are for time 0. */
struct yard_box {
    double x, y, length, width, top;
    double vx, vy;
};

enum { YARD_MAX_BOXES = 16, YARD_SKY = -2, YARD_GROUND = -1 };

/* A test may change any of this between sweeps. */
struct yard {
    double grade_x, grade_y, crest_per_m; /* z = grade_x x + grade_y y - crest_per_m x^2 / 2 */
    double x, y, speed_mps, lean_rad, lidar_m;
    int rings, columns, echoes;
    int64_t t_ns, period_ns;
    int box_count;
    struct yard_box boxes[YARD_MAX_BOXES];

    struct pose world_from_body; /* at the end of the latest sweep */
    int hit[SWEEP_MAX_PIXELS];   /* the box that each point is on, YARD_GROUND or YARD_SKY */
    float true_height_m[SWEEP_MAX_PIXELS];
    struct sweep sweep;
    struct scan scan;
};

/* Resets the one yard that a test program shares: level and empty, with an HDL-32E at rest 1.9 m up. */
struct yard *yard_open(void);
/* Returns the box's number. */
int yard_add(struct yard *yard, struct yard_box box);

/* The next sweep, with every echo LABEL_NOVEL. */
struct scan *yard_cast(struct yard *yard);
/* The same, with the true heights and what is below 0.25 m as ground. */
struct scan *yard_cast_labelled(struct yard *yard);

/* The next sweep, without points. Those put in it are on level ground, and are all seen at its end. */
struct scan *yard_blank(struct yard *yard);
/* x and y are in the world. */
void yard_put(struct yard *yard, double x, double y, double height_m, enum label label);
/* Novel points every 0.1 m, from one end to the other. */
void yard_put_line(struct yard *yard, double from_x, double from_y, double to_x, double to_y,
                   double height_m);
