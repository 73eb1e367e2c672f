/* place_search.h: the places on a map whose outline looks most like a query's.
 *
 * Every square metre of the ridden strips is tried at every heading, or those along the road, so the lane,
 * the direction of travel and the hidden part of the view make no difference. The work can be cut into slices
 * of any size. */
#pragma once

#include "relocalise/place_query.h"
#include "relocalise/place_window.h"

enum {
    SEARCH_HEADINGS = 180,
    SEARCH_PROBES = UINT8_MAX / PROBE_FULL,
    SEARCH_MAX_PLACES = 48,
};

struct place {
    double x, y;    /* where the query's origin is on the map */
    double yaw_rad; /* turns the query's axes into the map's */
    double score;   /* 0 to 1 */
};

/* Within radius_m and turn_rad of a place. */
struct search_area {
    struct place centre;
    double radius_m, turn_rad;
};

struct place_search {
    /* The result, best first. crowded: places as good as the last were left out for want of room. */
    int count;
    struct place places[SEARCH_MAX_PLACES];
    bool crowded;

    const struct map_index *index;
    const struct place_query *query;
    bool vector;
    int box_x, box_y, box_side; /* the tiles of the area; box_side is 0 for the whole map */
    int first_heading, headings;
    int next, end, refined;
    int least_sum, best_sum;
    uint8_t ways[SEARCH_HEADINGS];
    uint16_t offsets[SEARCH_HEADINGS][SEARCH_PROBES];
    struct place_window window;
};

/* Borrows index and query until the search ends. area is NULL for the whole map. */
void place_search_begin(struct place_search *search, const struct map_index *index,
                        const struct place_query *query, const struct search_area *area, bool vector);

/* Works until about budget probes have each been tried over a strip. Returns true once the result stands. */
bool place_search_run(struct place_search *search, int budget);

/* Whether two places would settle on the same pose. */
bool places_coincide(struct place a, struct place b);
