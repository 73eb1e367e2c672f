#include "detect/look_kernel.h"

#include "base/lanes.h"
#include "detect/ground_kernel.h"

/* Heights of a ray against a thing: level with it, within a ground estimate's error of its foot, too far over
 * it to count, and too far under; and the error of attitude. */
#define LEVEL_M 0.03F
#define FOOT_M 0.1F
#define OVER_M 0.3F
#define UNDER_M 1.7F
#define ATTITUDE_RAD 0.001F
/* A ray lower than this may be about to meet the ground, and shows nothing. */
#define LOWEST_RAY_M GROUND_CLEARANCE_M

/* The probes as the image saw them, each between two of its rings. Beyond `count`, the last is repeated up to
 * `padded`. */
struct places {
    int count, padded;
    struct probe_directions seen;
    float height_m[PROBE_BATCH], low_m[PROBE_BATCH], high_m[PROBE_BATCH];
    float lower_m[PROBE_BATCH], upper_m[PROBE_BATCH]; /* the two rings' heights there */
    int32_t upper[PROBE_BATCH];                       /* the ring above, or the number of rings */
    int32_t unasked[PROBE_BATCH];                     /* the view, if neither ring has an answer */
};

/* The LiDAR moves as it turns: a first guess at the azimuth gives the time, and the pose at that time the
 * direction. */
static void aim(const struct look *look, const struct probe *probes, struct places *restrict places)
{
    const struct range_image *image = look->image;
    const int padded = max_int(places->padded, LANES);
    struct probe_points points;
    for (int i = 0; i < padded; i++) {
        const struct probe *probe = &probes[min_int(i, places->count - 1)];
        points.x[i] = probe->x + look->shift_m.x, points.y[i] = probe->y + look->shift_m.y,
        points.z[i] = probe->z + look->shift_m.z;
        places->height_m[i] = probe->height_m, places->low_m[i] = probe->low_m,
        places->high_m[i] = probe->high_m;
    }
    KERNEL(probe_azimuths)
    (&points, padded, &image->lidar_from_scan[SCAN_STEPS / 2], places->seen.azimuth_rad);
    int step[PROBE_BATCH];
    for (int i = 0; i < padded; i++)
        step[i] = azimuth_bin(places->seen.azimuth_rad[i]);
    for (int i = 0; i < padded; i++)
        step[i] = image->at[step[i]].step;
    for (int i = 0; i < padded; i++) {
        const four *pose = (const four *)&image->lidar_from_scan[step[i]];
        const four seen = pose[0] * points.x[i] + pose[1] * points.y[i] + pose[2] * points.z[i] + pose[3];
        points.x[i] = seen[0], points.y[i] = seen[1], points.z[i] = seen[2];
    }
    KERNEL(probe_to_polar)(&points, padded, &places->seen);
}

struct gaps {
    ints upper;
    floats field[GAP_FIELDS];
};

static inline struct gaps gaps_at(const struct ring_table *rings, floats sine)
{
    const ints bin = to_ints(
        min_floats(max_floats(sine + 1, all_floats(0)) * (float)(SINE_BINS >> 1), all_floats(SINE_BINS - 1)));
    struct gaps gaps = {0};
#pragma GCC unroll 8
    for (int lane = 0; lane < LANES; lane++) {
        int upper = rings->ring_above[bin[lane]];
        upper += rings->above[upper][SINE_ABOVE] <= sine[lane];
        gaps.upper[lane] = upper;
        for (int k = 0; k < GAP_FIELDS; k++)
            gaps.field[k][lane] = rings->above[upper][k];
    }
    return gaps;
}

static inline ints is_usable(floats lower_m, floats height_m)
{
    return (lower_m >= LOWEST_RAY_M) & (lower_m > height_m - UNDER_M);
}

static inline void put_casts(struct casts *casts, int at, ints ring, ints wanted, floats sine,
                             floats azimuth_rad, floats range_m, floats over_m)
{
    store_ints(casts->ring + at, ring | ~wanted);
    store_floats(casts->sine + at, sine);
    store_floats(casts->azimuth_rad + at, azimuth_rad);
    store_floats(casts->range_m + at, range_m);
    store_floats(casts->over_m + at, over_m);
}

/* The lower rings' casts come first, and the upper rings' from places->padded on. */
static void ask_rings(const struct ring_table *rings, struct places *restrict places,
                      struct casts *restrict casts)
{
    casts->count = 2 * places->padded;
    for (int i = 0; i < places->padded; i += LANES) {
        const floats range_m = load_floats(places->seen.range_m + i),
                     sine = load_floats(places->seen.sine_elevation + i),
                     azimuth_rad = load_floats(places->seen.azimuth_rad + i);
        const floats height_m = load_floats(places->height_m + i), high_m = load_floats(places->high_m + i);
        /* A ray just above still counts as level with the place, or a standing LiDAR would never match its
         * own rings. */
        const struct gaps gaps = gaps_at(rings, sine + LEVEL_M / range_m);
        const floats lower_m = height_m + (gaps.field[SINE_BELOW] - sine) * range_m,
                     upper_m = height_m + (gaps.field[SINE_ABOVE] - sine) * range_m;
        const ints usable = is_usable(lower_m, height_m), has_upper = gaps.upper < rings->count;
        const ints blind = ((gaps.upper == 0) & (upper_m > high_m)) | ~(usable | has_upper),
                   between = ~usable & (upper_m > high_m + OVER_M);
        store_floats(places->lower_m + i, lower_m);
        store_floats(places->upper_m + i, upper_m);
        store_ints(places->upper + i, gaps.upper);
        store_ints(places->unasked + i,
                   pick_ints(between & ~blind, all_ints(VIEW_UNSURE), all_ints(VIEW_BLIND)));
        put_casts(casts, i, gaps.upper - 1, usable, gaps.field[SINE_BELOW],
                  azimuth_rad - gaps.field[OFFSET_BELOW], range_m, lower_m - high_m);
        put_casts(casts, places->padded + i, gaps.upper, has_upper & ~(blind | between),
                  gaps.field[SINE_ABOVE], azimuth_rad - gaps.field[OFFSET_ABOVE], range_m, upper_m - high_m);
    }
}

/* Adds the rings beyond `ring` that are near enough to place i. way is 1 for upwards, or -1. */
static void ask_further(const struct ring_table *rings, const struct places *places, int i, int ring, int way,
                        struct casts *casts)
{
    const float sine = places->seen.sine_elevation[i], range_m = places->seen.range_m[i];
    for (ring += way; ring >= 0 && ring < rings->count; ring += way) {
        const float rise = rings->above[ring][SINE_ABOVE] - sine,
                    height_m = places->height_m[i] + rise * range_m;
        if (fabsf(rise) > FURTHER_RINGS_RAD * (1 - sine * sine) || height_m < LOWEST_RAY_M)
            break;
        const int at = casts->count++;
        casts->ring[at] = ring, casts->sine[at] = rings->above[ring][SINE_ABOVE];
        casts->azimuth_rad[at] = places->seen.azimuth_rad[i] - rings->above[ring][OFFSET_ABOVE];
        casts->range_m[at] = range_m, casts->over_m[at] = height_m - places->high_m[i];
    }
}

/* Some rays pass through a tree's crown, and a dense LiDAR has many to try. So before a place counts as free,
 * the rings beyond the two beside it must have missed the thing too. */
static bool further_ring_met(const struct look *look, const struct places *places, int i)
{
    struct casts casts;
    casts.count = 0;
    ask_further(look->rings, places, i, places->upper[i] - 1, -1, &casts);
    ask_further(look->rings, places, i, places->upper[i], 1, &casts);
    uint8_t rays[SWEEP_MAX_RINGS], any = 0;
    KERNEL(cast_rays)(look->image, &casts, rays);
    for (int k = 0; k < casts.count; k++)
        any |= rays[k];
    return any & RAY_AT;
}

static inline ints has(ints rays, int bits)
{
    return (rays & bits) != 0;
}

static inline ints view_if(ints mask, enum view view, ints otherwise)
{
    return pick_ints(mask, all_ints((int32_t)view), otherwise);
}

/* below and above are the RAY_ bits of the two rings. Each verdict overrules those before it. */
static inline ints judge(const struct places *places, int i, ints below, ints above)
{
    const floats lower_m = load_floats(places->lower_m + i), upper_m = load_floats(places->upper_m + i),
                 high_m = load_floats(places->high_m + i);
    const ints upper_hits = upper_m <= high_m, either = below | above;
    /* A ray level with the top of the thing, to within the error in attitude, may just have cleared it. */
    const floats sure_m = high_m - ATTITUDE_RAD * load_floats(places->seen.range_m + i);
    const ints through =
        (has(below, RAY_BEYOND) & (lower_m >= load_floats(places->low_m + i) - FOOT_M) & (lower_m < sure_m)) |
        (has(above, RAY_BEYOND) & (upper_m < sure_m));
    const ints aimed = is_usable(lower_m, load_floats(places->height_m + i)) | upper_hits;
    ints view = view_if(has(below, RAY_ANSWERED) | ~aimed, VIEW_UNSURE, all_ints(VIEW_SILENT));
    view = view_if(has(below, RAY_BEYOND) | (has(above, RAY_BEYOND) & upper_hits), VIEW_CLEAR, view);
    view = view_if(through, VIEW_EMPTY, view);
    view = pick_ints(has(either, RAY_OWN) | (either == 0), load_ints(places->unasked + i), view);
    return view_if(has(either, RAY_AT), VIEW_OCCUPIED, view_if(has(either, RAY_BEFORE), VIEW_HIDDEN, view));
}

void KERNEL(look_up)(const struct look *look, const struct probe *probes, int count, uint8_t *views)
{
    struct places places;
    places.count = count, places.padded = (count + LANES - 1) & -LANES;
    aim(look, probes, &places);
    struct casts casts;
    ask_rings(look->rings, &places, &casts);
    uint8_t rays[2 * PROBE_BATCH], found[PROBE_BATCH];
    KERNEL(cast_rays)(look->image, &casts, rays);
    for (int i = 0; i < count; i += LANES)
        store_bytes(found + i, judge(&places, i, load_bytes(rays + i), load_bytes(rays + places.padded + i)));
    memcpy(views, found, (size_t)count);
    for (int i = 0; i < count && look->rings->dense; i++)
        if (((rays[i] | rays[places.padded + i]) & (RAY_BEYOND | RAY_AT | RAY_BEFORE | RAY_OWN)) ==
                RAY_BEYOND &&
            further_ring_met(look, &places, i))
            views[i] = VIEW_OCCUPIED;
}
