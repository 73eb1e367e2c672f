/* roadside_edges.h: short straight pieces of walls, rails, kerbs and standing vehicles. Together they show
 * which way the road runs. Everything is in the bike frame; edges past the capacity are dropped. */
#pragma once

#include "base/kernel.h"
#include "detect/range_noise.h"
#include "road/roadside_posts.h"

enum { MAX_EDGES = 128 };

struct edge {
    vec2s at, direction; /* its middle, and a unit vector either way along it */
    float sigma_rad;
    /* Of something a vehicle's size, whose end is square to the road as its flank is along it. */
    bool vehicle;
    /* 0 for the edge of a thing. For the way that a vehicle went, the angle that a change of lane explains.
     */
    float lane_change_rad;
};

static inline struct edge edge_carried(struct edge edge, struct frame2 now_from_then)
{
    edge.at = frame2_apply(now_from_then, edge.at);
    edge.direction = frame2_turn(now_from_then, edge.direction);
    return edge;
}

struct edges {
    int count;
    struct edge edge[MAX_EDGES];
};

/* The scatter of points about their best line. */
struct line_fit {
    vec2s centre, direction;
    float along_m, across_m; /* standard deviations */
};

/* count must be at least 1. */
struct line_fit fit_line(const vec2s *points, int count);

/* Adds the straight stretches of an outline, given in order. */
void edges_from_outline(struct edges *edges, const vec2s *outline, int count, bool vehicle);

/* Adds the places ahead where a ring runs along the face of a kerb. A lean hides them. */
void edges_from_kerbs(struct edges *edges, const struct scan *scan, const struct posts *posts,
                      const struct report_ego *ego, bool vector);

/* For each column ahead, a bit for each of eight rings whose range steps, on the ground, by more than level
 * road explains. tilt_per_m allows for the lean. */
KERNEL_DECLARE(void, find_kerb_steps,
               (const struct scan *scan, const struct posts *posts, int first_ring, float tilt_per_m,
                uint8_t *steps));
