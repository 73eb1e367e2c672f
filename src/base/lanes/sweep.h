/* sweep.h: a sweep's points, some rings of a column at a time. As with lanes.h, only for a *_kernel.c. */
#pragma once

#include "base/lanes.h"
#include "base/sweep.h"

struct lanes_point {
    floats x, y, z;
};

/* With the rotor at azimuth 0. */
static inline struct lanes_point lanes_along_beams(const struct beams *beams, long ring, floats range_m)
{
    floats along[3];
    for (int k = 0; k < 3; k++)
        along[k] = range_m * load_floats(beams->direction[k] + ring) + load_floats(beams->origin_m[k] + ring);
    return (struct lanes_point){along[0], along[1], along[2]};
}

/* As sweep_point_at, to the bit. */
static inline struct lanes_point lanes_sweep_point(const struct sweep *sweep, long column, long ring)
{
    const long i = column * sweep->stride + ring;
    if (!sweep->by_beams)
        return (struct lanes_point){load_floats(sweep->x + i), load_floats(sweep->y + i),
                                    load_floats(sweep->z + i)};
    const struct lanes_point p =
        lanes_along_beams(&sweep->beams, ring, abs_floats(load_floats(sweep->range_m + i)));
    const float *rotor = sweep->rotor[column];
    return (struct lanes_point){p.x * rotor[0] - p.y * rotor[1], p.x * rotor[1] + p.y * rotor[0], p.z};
}
