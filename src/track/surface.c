#include "track/surface.h"

#include <float.h>

enum { MOST_BASELINE_FIRINGS = 64 };

#define BASELINE_M 0.15F     /* to either side, for a normal: several times the noise of a range */
#define RING_BASELINE_M 0.1F /* from ring to ring, for a slope */
#define GRAZING_RATIO 10     /* a surface seen at 6 degrees spreads its returns this much */
#define BENT_M 0.05F         /* off the chord, for a smooth surface; twice that on a chord of a metre */
#define LEVEL_SLOPE 0.4F     /* less than a windscreen's */
#define RANGE_NOISE_M 0.04F  /* between two returns */
#define ROUGHEST_M 0.3F
#define BUMPER_M 0.6F     /* below it, vehicles are upright */
#define SET_BACK_M 0.3F   /* how far a ring slides on a bonnet in a sweep, as the bike pitches; */
#define LONE_RING_M 0.15F /* and one that is there half of the time */

static bool is_level(const struct scan *scan, int lower, int upper)
{
    if (!scan_stands(scan, lower) || !scan_stands(scan, upper))
        return false;
    const float run_m = scan->sweep->range_m[upper] - scan->sweep->range_m[lower];
    return run_m > LEVEL_RUN_M && run_m < LONGEST_BONNET_M &&
           scan->z[upper] - scan->z[lower] < LEVEL_SLOPE * run_m;
}

static void find_normal(struct sample *sample, const struct scan *scan, int firing)
{
    const int here = sample->pixel;
    const float spacing_m = scan->sweep->range_m[here] * scan->sweep->azimuth_step_rad + FLT_EPSILON;
    const int firings =
        max_int((int)min_float((2 * BASELINE_M / spacing_m + 1) / 2, MOST_BASELINE_FIRINGS), 1);
    int before = here - firings * firing, after = here + firings * firing;
    /* Dark paint leaves firings unanswered. */
    before -= scan_stands(scan, before) ? 0 : firing;
    after += scan_stands(scan, after) ? 0 : firing;
    if (!scan_stands(scan, before) || !scan_stands(scan, after))
        return;
    const float dx = scan->x[after] - scan->x[before], dy = scan->y[after] - scan->y[before];
    const float chord_m = sqrtf(dx * dx + dy * dy), baseline_m = (float)firings * spacing_m;
    const float off_x = (scan->x[after] + scan->x[before]) / 2 - scan->x[here],
                off_y = (scan->y[after] + scan->y[before]) / 2 - scan->y[here];
    /* A step in range has a long chord too, but its middle return lies at one end. */
    if (chord_m < baseline_m || chord_m > 2 * GRAZING_RATIO * baseline_m ||
        fabsf(off_x * dy - off_y * dx) > BENT_M * (1 + min_float(chord_m, 1)) * chord_m ||
        fabsf(off_x * dx + off_y * dy) > chord_m * chord_m / 4)
        return;
    sample->surface = SURFACE_SMOOTH;
    sample->normal_x = -dy / chord_m;
    sample->normal_y = dx / chord_m;
}

/* Leaves, spokes and what lies behind glass answer from any depth, and their ranges jump between firings. */
static float roughness_m(const struct scan *scan, int pixel, int firing)
{
    float least_m = ROUGHEST_M;
    for (int other = pixel - firing; other <= pixel + firing; other += 2 * firing)
        if (scan_stands(scan, other))
            least_m = min_float(least_m, fabsf(scan->sweep->range_m[other] - scan->sweep->range_m[pixel]));
    return RANGE_NOISE_M + least_m;
}

/* From the surface at a sample to another ring's return; infinite if that is not on the same body. */
static float step_m(const struct sample *sample, const struct scan *scan, int other)
{
    const int here = sample->pixel;
    if (!scan_stands(scan, other) ||
        fabsf(scan->sweep->range_m[other] - scan->sweep->range_m[here]) > LONGEST_BONNET_M)
        return INFINITY;
    return fabsf((scan->x[other] - scan->x[here]) * sample->normal_x +
                 (scan->y[other] - scan->y[here]) * sample->normal_y);
}

/* Bumpers, and faces that two rings agree on, stand upright. Higher up, a lone ring may lie on a bonnet or a
 * windscreen, and one that is set back from the ring below surely does. */
static float sloping_m(const struct sample *sample, const struct scan *scan, int below, int above)
{
    if (sample->height_m < BUMPER_M)
        return 0;
    const float below_m = step_m(sample, scan, below),
                least_m = min_float(below_m, step_m(sample, scan, above));
    return min_float((sample->height_m - BUMPER_M) / LEVEL_RUN_M, 1) *
           min_float(max_float(least_m - RANGE_NOISE_M, 0), isfinite(below_m) ? SET_BACK_M : LONE_RING_M);
}

void surface_find(struct sample *sample, const struct grid *grid)
{
    const struct scan *scan = grid->scan;
    const struct sweep *sweep = scan->sweep;
    const int here = sample->pixel, most_rings = sweep->rings / 4;
    const float gap_m = ring_gap_rad(sweep, here % sweep->stride) * sweep->range_m[here];
    const int rings = 1 + (int)min_float(RING_BASELINE_M / gap_m, (float)most_rings);
    const int below = neighbour_above(&grid->neighbours, sweep, here, -rings),
              above = neighbour_above(&grid->neighbours, sweep, here, rings);
    if (below >= 0 ? is_level(scan, below, here) : is_level(scan, here, above)) {
        sample->surface = SURFACE_LEVEL;
        return;
    }
    find_normal(sample, scan, grid->neighbours.firing);
    sample->rough_m = sample->surface == SURFACE_ROUGH ? roughness_m(scan, here, grid->neighbours.firing) : 0;
    sample->sloping_m = sloping_m(sample, scan, below, above);
}
