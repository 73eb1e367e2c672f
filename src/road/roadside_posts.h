/* roadside_posts.h: what stands at the bike's own height, reduced to posts and chained into runs.
 *
 * A post is the returns of one column that lie above each other on something not known to move. A run is the
 * outline of one object: posts of successive columns that lie close together. Everything is in the bike
 * frame. More of the columns are used ahead of the bike than elsewhere. Posts past the capacity are dropped.
 */
#pragma once

#include "base/sweep.h"
#include "road/corridor_route.h"

enum { MAX_POSTS = 3072 };

/* Lower than this is a kerb, or the road itself. */
#define POST_LOWEST_M 0.3F

struct post {
    vec2s at;
    float top_m;   /* above the ground */
    int16_t next;  /* in its run, or -1 */
    uint8_t rings; /* two or more prove an upright surface */
    bool first;    /* of its run */
};

struct posts {
    int count;
    struct post post[MAX_POSTS];
    struct frame2 bike_from_scan;
    int ahead_count;
    int16_t ahead[SWEEP_MAX_COLUMNS]; /* all the columns that look ahead, in order */
};

/* forward_rad is the LiDAR's azimuth of the bike's heading. */
void posts_find(struct posts *posts, const struct scan *scan, const struct report_ego *ego,
                float forward_rad);
