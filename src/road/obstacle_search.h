/* obstacle_search.h: the things in one sweep that stand in the bike's path, whether or not a map explains
 * them. */
#pragma once

#include "road/roadside_posts.h"

enum { MAX_SIGHTINGS = 6 };

/* What is seen of one, in the bike frame, with its sides along and across the path. */
struct obstacle_sighting {
    vec2s face; /* the middle of the side that faces the bike */
    float heading_rad, depth_m, width_m, top_m;
    bool cut; /* something nearer hides one side, so it may be wider */
};

struct obstacle_search {
    int count;
    struct obstacle_sighting sighting[MAX_SIGHTINGS]; /* the nearest first; farther ones are left out */
    int near_count;                                   /* scratch: the posts near the path */
    struct near_post {
        float along_m, left_m;
        int16_t post;
        bool taken;
    } near[MAX_POSTS];
};

/* Finds what comes within half_width_m of the route, ahead of the bike. */
void obstacle_search_run(struct obstacle_search *search, const struct scan *scan, const struct posts *posts,
                         const struct route *route, float half_width_m);
