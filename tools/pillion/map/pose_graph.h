/* pose_graph.h: bends a chain of poses, as little as it can, so that its loops close. */
#pragma once

#include <stdbool.h>

#include "base/geometry.h"

struct graph_node {
    struct pose pose;
    double shift_sd_m, turn_sd_rad; /* of the step from the node before */
};

struct graph_loop {
    int earlier, later;
    struct pose earlier_from_later;
    double miss_m; /* out: how far the solution leaves it open */
};

static inline struct pose pose_shift(struct vec3 offset)
{
    return (struct pose){QUAT_IDENTITY, offset};
}

/* On entry the poses are the odometry's, and the first stays put. level: gravity has held their roll and
 * pitch, so the chain gives far less that way. Each iteration takes time in proportion to nodes plus loops,
 * and their number is capped. Returns false when out of memory. */
bool pose_graph_solve(struct graph_node *nodes, int node_count, struct graph_loop *loops, int loop_count,
                      bool level);
