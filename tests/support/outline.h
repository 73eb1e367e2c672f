/* outline.h: what a scanner at the origin sees of a box, from above. */
#pragma once

#include "track/registration/pose2.h"

enum { OUTLINE_MOST = 400 };

struct test_outline {
    int count;
    float points[OUTLINE_MOST][2];
};

#define OUTLINE_XY(outline) ((const float(*)[2])(outline).points)

/* Rays 0.17 degrees apart at a random phase, with 2 cm of range noise, in order of bearing. */
struct test_outline outline_of_box(struct pose2 box, double length_m, double width_m, unsigned short seed[3]);

double outline_noise(double sigma, unsigned short seed[3]);
