#include "support/outline.h"

#include <stdlib.h>

double outline_noise(double sigma, unsigned short seed[3])
{
    const double radius = sqrt(-2 * log(1 - erand48(seed)));
    return sigma * radius * cos(2 * M_PI * erand48(seed));
}

/* Negative for a miss. */
static double range_to_box(struct pose2 box, const double half_m[2], double bearing)
{
    const double c = cos(box.heading), s = sin(box.heading);
    const double from[2] = {-c * box.x - s * box.y, s * box.x - c * box.y};
    const double along[2] = {cos(bearing - box.heading), sin(bearing - box.heading)};
    double enter = 0, leave = INFINITY;
    for (int k = 0; k < 2; k++) {
        const double a = (-half_m[k] - from[k]) / along[k], b = (half_m[k] - from[k]) / along[k];
        enter = fmax(enter, fmin(a, b));
        leave = fmin(leave, fmax(a, b));
    }
    return enter < leave ? enter : -1;
}

struct test_outline outline_of_box(struct pose2 box, double length_m, double width_m, unsigned short seed[3])
{
    const double half_m[2] = {length_m / 2, width_m / 2}, step = radians(0.17);
    const int rays =
        min_int((int)(hypot(length_m, width_m) / hypot(box.x, box.y) / step * 1.3) + 3, OUTLINE_MOST);
    const double first = atan2(box.y, box.x) + step * (erand48(seed) - 0.5 * rays);
    struct test_outline outline = {0};
    for (int i = 0; i < rays; i++) {
        const double bearing = first + step * i, range = range_to_box(box, half_m, bearing);
        if (range < 0)
            continue;
        const double measured = range + outline_noise(0.02, seed);
        outline.points[outline.count][0] = (float)(measured * cos(bearing));
        outline.points[outline.count++][1] = (float)(measured * sin(bearing));
    }
    return outline;
}
