#include "base/lanes.h"
#include "relocalise/glimpse.h"

enum { COLUMNS_READ = 720, FETCH_COLUMNS = 12 };

static const float ROAD_HALF_WIDTH_M = 15, IN_LANE_M = 5; /* no house stands in the next lane */
static const float ABOVE_CARS_M = 2.1F, IN_FRONT_M = 1;
static const float HIGHEST_M = 9; /* that a survey on the same road is sure to have seen */
/* A wall stands above the kerbs, and is plumb to within the noise of two echoes. */
static const float LOWEST_FOOT_M = 0.5F, PLUMB_M = 0.4F;
static const float FIXTURE_STEP_M = 0.6F; /* along a ring; under the size of a voxel */

struct search {
    const struct scan *scan;
    struct glimpse *out;
    float left_x, left_y, bike_left_m; /* across the bike's heading, in the scan frame */
    /* By ring: its latest fixture; and in the column in hand, what may be a foot. x is INFINITY for none. */
    LINED float last_x[SWEEP_MAX_RINGS], last_y[SWEEP_MAX_RINGS], foot_x[SWEEP_MAX_RINGS];
};

/* Returns the number of rings up to the highest of them. */
static inline int find_feet(struct search *search, long first)
{
    const struct scan *scan = search->scan;
    int rings = 0;
    for (int ring = 0; ring < scan->sweep->stride; ring += LANES) {
        const floats height_m = load_floats(scan->height_m + first + ring);
        const ints feet = (load_bytes(scan->label + first + ring) != LABEL_NONE) &
                          (height_m > LOWEST_FOOT_M) & (height_m < ABOVE_VANS_M);
        store_floats(search->foot_x + ring,
                     pick_floats(feet, load_floats(scan->x + first + ring), all_floats(INFINITY)));
        rings = bits_of(feet) ? ring + LANES : rings;
    }
    return rings;
}

/* The lowest of so many rings whose echo lies straight below the top; -1 for a tree's crown or a sign, which
 * stand on nothing. */
static inline int foot_under(const struct search *search, long first, int rings, vec3s top)
{
    for (int ring = 0; ring < rings; ring += LANES) {
        const floats apart_m = abs_floats(load_floats(search->foot_x + ring) - top.x) +
                               abs_floats(load_floats(search->scan->y + first + ring) - top.y);
        const unsigned plumb = bits_of((apart_m < PLUMB_M) & (lanes_from(ring) < rings));
        if (plumb)
            return ring + __builtin_ctz(plumb);
    }
    return -1;
}

/* A bit for each ring. */
struct tops {
    unsigned all, unfinished;
};

static inline struct tops find_tops(const struct search *search, long first, int ring)
{
    const struct scan *scan = search->scan;
    const long i = first + ring;
    const ints label = load_bytes(scan->label + i);
    const floats height_m = load_floats(scan->height_m + i);
    ints tall = ((label == LABEL_NOVEL) | (label == LABEL_MAP)) & (height_m >= ABOVE_CARS_M) &
                (height_m <= HIGHEST_M);
    if (!bits_of(tall))
        return (struct tops){0};
    const floats x = load_floats(scan->x + i), y = load_floats(scan->y + i),
                 range_m = load_floats(scan->sweep->range_m + i),
                 above_m = load_floats(scan->sweep->range_m + i + 1);
    const floats aside_m = abs_floats(x * search->left_x + y * search->left_y - search->bike_left_m);
    tall &= (range_m <= (float)GLIMPSE_RANGE_M) & (aside_m <= FARTHEST_ASIDE_M) &
            (abs_floats(x - load_floats(search->last_x + ring)) +
                 abs_floats(y - load_floats(search->last_y + ring)) >=
             FIXTURE_STEP_M);
    const ints above_traffic = height_m > pick_floats(aside_m > ROAD_HALF_WIDTH_M, all_floats(ABOVE_VANS_M),
                                                      all_floats(ABOVE_TRAFFIC_M));
    const ints top_hidden =
        (lanes_from(ring + 1) == scan->sweep->rings) | ((above_m > 0) & (above_m < range_m - IN_FRONT_M));
    const ints unfinished = ~above_traffic & (aside_m > IN_LANE_M) & top_hidden;
    return (struct tops){bits_of(tall & (above_traffic | unfinished)), bits_of(unfinished)};
}

static void search_column(struct search *search, long first)
{
    const struct scan *scan = search->scan;
    struct glimpse *out = search->out;
    const int footed = find_feet(search, first);
    for (int from = 0; footed && from < scan->sweep->stride; from += LANES) {
        const struct tops tops = find_tops(search, first, from);
        for (unsigned open = tops.all; open && out->fixture_count < GLIMPSE_FIXTURES; open &= open - 1) {
            const int lane = __builtin_ctz(open), ring = from + lane;
            const vec3s top = scan_point(scan, first + ring);
            const int foot = foot_under(search, first, min_int(ring, footed), top);
            if (foot < 0)
                continue;
            out->fixtures[out->fixture_count++] =
                (struct fixture){top, scan_point(scan, first + foot), scan->height_m[first + ring],
                                 tops.unfinished >> lane & 1};
            search->last_x[ring] = top.x, search->last_y[ring] = top.y;
        }
    }
}

void KERNEL(glimpse_fixtures)(struct glimpse *out, const struct scan *scan, double yaw_rad)
{
    const struct sweep *sweep = scan->sweep;
    const struct vec3 left = {-sin(yaw_rad), cos(yaw_rad), 0};
    struct search search = {.scan = scan,
                            .out = out,
                            .left_x = (float)left.x,
                            .left_y = (float)left.y,
                            .bike_left_m = (float)vec3_dot(left, vec3_sub(out->bike, scan->origin))};
    for (int ring = 0; ring < sweep->stride; ring++)
        search.last_x[ring] = INFINITY;
    out->fixture_count = 0;
    for (int column = 0, step = max_int(sweep->columns / COLUMNS_READ, 1); column < sweep->columns;
         column += step) {
        const int later = min_int(column + FETCH_COLUMNS, sweep->columns - 1) * sweep->stride;
        for (int i = later; i < later + sweep->stride; i += LINE_FLOATS)
            __builtin_prefetch(scan->x + i), __builtin_prefetch(scan->y + i),
                __builtin_prefetch(scan->height_m + i);
        search_column(&search, (long)column * sweep->stride);
    }
}
