#include "road/roadside_posts.h"

#include <endian.h>
#include <float.h>
#include <string.h>

enum { OPEN_RUNS = 6, POSTS_PER_COLUMN = 3, FETCH_COLUMNS = 4 };

static const float AHEAD_RAD = 0.55F; /* holds a path that has turned by twice as much */
/* Between the columns that are used: about an outline's step at 30 m, and at 7 m. */
static const float AHEAD_STEP_RAD = 0.007F, ASIDE_STEP_RAD = 0.028F;
static const float HEADROOM_M = 1.7F; /* what begins higher may be a bridge, a sign or a branch */
static const float UPRIGHT_M = 0.6F;  /* most that range changes from ring to ring on one post */
static const float FARTHEST_M = 100;

/* The gap that a run bridges: in a hedge or between two posts of a fence, and at the most. A car is longer.
 */
static const float NEAR_GAP_M = 0.5F, WIDEST_GAP_M = 2.5F;

/* The ends of the runs that were extended last, the latest first. Several stay open, so that a wall carries
 * on behind a pole. */
struct chain {
    int count;
    int end[OPEN_RUNS];
    float end_azimuth_rad[OPEN_RUNS];
    float azimuth_rad, step_rad; /* of the column in hand, and from the one before */
};

static int nearest_open_run(const struct posts *posts, const struct chain *chain, vec2s at, float *squared_m2)
{
    int best = -1;
    for (int i = 0; i < chain->count; i++) {
        const float d2 = glms_vec2_distance2(posts->post[chain->end[i]].at, at);
        if (d2 < *squared_m2) {
            *squared_m2 = d2;
            best = i;
        }
    }
    return best;
}

static void add_post(struct posts *posts, struct chain *chain, struct post post, float range_m)
{
    /* A wall seen at 6 degrees spreads its returns ten times as far as one that faces the LiDAR. */
    const float spacing_m = range_m * chain->step_rad;
    const float gap_m = min_float(NEAR_GAP_M + 10 * spacing_m, WIDEST_GAP_M);
    float squared_m2 = gap_m * gap_m;
    int run = nearest_open_run(posts, chain, post.at, &squared_m2);
    post.first = run < 0;
    if (post.first) {
        chain->count = min_int(chain->count + 1, OPEN_RUNS);
        run = chain->count - 1;
    } else {
        /* A second echo, or a higher part of the same object, adds nothing to the outline. */
        struct post *before = &posts->post[chain->end[run]];
        if (chain->end_azimuth_rad[run] == chain->azimuth_rad) {
            before->top_m = max_float(before->top_m, post.top_m);
            return;
        }
        before->next = (int16_t)posts->count;
    }
    for (; run > 0; run--) {
        chain->end[run] = chain->end[run - 1];
        chain->end_azimuth_rad[run] = chain->end_azimuth_rad[run - 1];
    }
    chain->end[0] = posts->count;
    chain->end_azimuth_rad[0] = chain->azimuth_rad;
    posts->post[posts->count++] = post;
}

/* A bit for each ring whose label is LABEL_NOVEL or LABEL_MAP, worked out eight at a time. */
static uint64_t standing_rings(const uint8_t *label, int stride)
{
    _Static_assert(LABEL_NOVEL == 1 && LABEL_MAP == 3 && LABEL_STRAY == 5,
                   "these two alone have bit 0 without bit 2");
    uint64_t rings = 0;
    for (int first = 0; first < stride; first += 8) {
        uint64_t eight;
        memcpy(&eight, label + first, sizeof eight);
        const uint64_t flags = le64toh(eight) & ~(le64toh(eight) >> 2) & UINT64_C(0x0101010101010101);
        rings |= (flags * UINT64_C(0x0102040810204080) >> 56) << first;
    }
    return rings;
}

/* Of up to 64 rings, from first_ring. */
static void add_column(struct posts *posts, struct chain *chain, const struct scan *scan, int column,
                       int first_ring)
{
    const float *range_m = scan->sweep->range_m;
    const int first = column * scan->sweep->stride + first_ring;
    const int limit = min_int(posts->count + POSTS_PER_COLUMN, MAX_POSTS);
    uint64_t rings = standing_rings(scan->label + first, min_int(scan->sweep->stride - first_ring, 64));
    while (rings && posts->count < limit) {
        int pixel = first + __builtin_ctzll(rings);
        rings &= rings - 1;
        if (scan->height_m[pixel] < POST_LOWEST_M)
            continue;
        if (scan->height_m[pixel] > HEADROOM_M)
            break;
        const int foot = pixel;
        for (; (rings >> (pixel - first) & 2) && fabsf(range_m[pixel + 1] - range_m[pixel]) < UPRIGHT_M;
             pixel++)
            rings &= rings - 1;
        const struct post post = {
            .at = frame2_apply(posts->bike_from_scan, (vec2s){{scan->x[foot], scan->y[foot]}}),
            .top_m = scan->height_m[pixel],
            .next = -1,
            .rings = (uint8_t)(pixel - foot + 1)};
        if (range_m[foot] < FARTHEST_M)
            add_post(posts, chain, post, range_m[foot]);
    }
}

/* Asks for the lowest returns that stand in a column, before they are needed. */
static void fetch_column(const struct scan *scan, int column)
{
    const struct sweep *sweep = scan->sweep;
    if (column >= sweep->columns)
        return;
    const uint64_t rings = standing_rings(scan->label + column * sweep->stride, min_int(sweep->stride, 64));
    const int pixel = column * sweep->stride + (rings ? __builtin_ctzll(rings) : 0);
    __builtin_prefetch(scan->height_m + pixel), __builtin_prefetch(sweep->range_m + pixel);
    __builtin_prefetch(scan->height_m + (column + 1) * sweep->stride - 1); /* for the top */
    __builtin_prefetch(scan->x + pixel), __builtin_prefetch(scan->y + pixel);
}

static int columns_in(const struct sweep *sweep, float angle_rad)
{
    enum { MOST_COLUMNS = 16 };
    return (int)clamp(angle_rad / max_float(sweep->azimuth_step_rad, FLT_EPSILON), 1, MOST_COLUMNS);
}

void posts_find(struct posts *posts, const struct scan *scan, const struct report_ego *ego, float forward_rad)
{
    const struct sweep *sweep = scan->sweep;
    const struct frame2 world_from_scan = {{scan->origin.x, scan->origin.y}, {1, 0}};
    const int ahead_step = columns_in(sweep, AHEAD_STEP_RAD), aside_step = columns_in(sweep, ASIDE_STEP_RAD);
    struct chain chain = {0};
    posts->bike_from_scan = frame2_within(world_from_bike(ego), world_from_scan);
    posts->count = posts->ahead_count = 0;
    for (int column = 0; column < sweep->columns;) {
        const float off_rad = fabsf(sweep->azimuth_rad[column] - forward_rad);
        const bool ahead = off_rad < AHEAD_RAD || off_rad > 2 * (float)M_PI - AHEAD_RAD;
        const int step = ahead ? ahead_step : aside_step;
        for (int i = column; ahead && i < min_int(column + step, sweep->columns); i++)
            posts->ahead[posts->ahead_count++] = (int16_t)i;
        fetch_column(scan, column + FETCH_COLUMNS * step);
        chain.azimuth_rad = sweep->azimuth_rad[column];
        chain.step_rad = (float)step * sweep->azimuth_step_rad;
        const int used = column - (step > 1 && holds_second_echoes(sweep, column));
        for (int ring = 0; ring < sweep->stride; ring += 64)
            add_column(posts, &chain, scan, used, ring);
        column += step;
    }
}
