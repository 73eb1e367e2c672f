#include "detect/virtual_scan.h"

#include <stdlib.h>
#include <string.h>

#include "detect/virtual_scan_kernel.h"

enum { AZIMUTH_BINS = 2048, SINE_BINS = 2048, NO_COLUMN = UINT16_MAX, MOST_HALF_WINDOW = 6 };

/* Rays this near a place, to either side, must all agree. It covers the error between two sweeps' poses. */
#define BRACKET_M 0.12F
/* A ray lower than this may be about to meet the ground, and shows nothing. */
#define LOWEST_RAY_M 0.25F
/* Further rings within this angle of a place are asked too. An HDL-32E has none. */
#define FURTHER_RINGS_RAD radians(1.25)

struct image {
    bool held;
    struct vec3 origin;
    int columns, pitch;
    float step_rad;
    isometry lidar_from_scan[SCAN_STEPS + 1];
    uint16_t column_at[AZIMUTH_BINS];
    uint8_t step_at[AZIMUTH_BINS];
    int16_t range[SWEEP_MAX_PIXELS + 16 * SWEEP_MAX_RINGS]; /* by ring, then firing */
};

struct virtual_scan {
    bool vector;
    int newest, rings, stride;
    float sine[SWEEP_MAX_RINGS], azimuth_offset_rad[SWEEP_MAX_RINGS];
    int8_t ring_below[SINE_BINS];
    struct image images[VIRTUAL_SCAN_AGES];
};

/* What some ray of one ring did near a place. */
struct rays {
    bool beyond, at, before, own, answered, cast;
};

struct virtual_scan *virtual_scan_create(bool vector)
{
    /* cglm's matrices need more alignment than malloc gives when built for AVX. The images are written before
     * they are read. */
    struct virtual_scan *scans = aligned_alloc(_Alignof(struct virtual_scan), sizeof *scans);
    if (!scans)
        return NULL;
    scans->vector = vector;
    scans->newest = scans->rings = scans->stride = 0;
    for (int i = 0; i < VIRTUAL_SCAN_AGES; i++)
        scans->images[i].held = false;
    return scans;
}

void virtual_scan_destroy(struct virtual_scan *scans)
{
    free(scans);
}

static int azimuth_bin(float azimuth_rad)
{
    return (int)(azimuth_rad * (float)(AZIMUTH_BINS / (2 * M_PI)) + 2 * AZIMUTH_BINS) & (AZIMUTH_BINS - 1);
}

static void adopt_rings(struct virtual_scan *scans, const struct sweep *sweep)
{
    if (scans->rings != sweep->rings || scans->stride != sweep->stride)
        for (int i = 0; i < VIRTUAL_SCAN_AGES; i++)
            scans->images[i].held = false;
    scans->rings = sweep->rings;
    scans->stride = sweep->stride;
    for (int ring = 0; ring < sweep->rings; ring++) {
        scans->sine[ring] = sinf(sweep->elevation_rad[ring]);
        scans->azimuth_offset_rad[ring] = sweep->azimuth_offset_rad[ring];
    }
    for (int ring = -1, bin = 0; ring < sweep->rings; ring++) {
        const int end = ring + 1 < sweep->rings ? (int)ceilf((scans->sine[ring + 1] + 1) * (SINE_BINS / 2.0F))
                                                : SINE_BINS;
        for (; bin < min_int(end, SINE_BINS); bin++)
            scans->ring_below[bin] = (int8_t)ring;
    }
}

static void index_columns(struct image *image, const struct sweep *sweep)
{
    const float steps_per_s = SCAN_STEPS / (float)fmax(seconds(sweep->end_ns - sweep->start_ns), 1e-3);
    const float half_rad = min_float(0.5F * image->step_rad, 0.02F);
    memset(image->column_at, 0xFF, sizeof image->column_at);
    memset(image->step_at, SCAN_STEPS / 2, sizeof image->step_at);
    image->columns = 0;
    for (int column = 0; column < sweep->columns; column++) {
        if (holds_second_echoes(sweep, column))
            continue;
        image->columns++;
        const uint8_t step = (uint8_t)clamp(sweep->time_s[column] * steps_per_s + 0.5F, 0, SCAN_STEPS);
        const int last = azimuth_bin(sweep->azimuth_rad[column] + half_rad);
        for (int bin = azimuth_bin(sweep->azimuth_rad[column] - half_rad);;
             bin = (bin + 1) & (AZIMUTH_BINS - 1)) {
            image->column_at[bin] = (uint16_t)(image->columns - 1);
            image->step_at[bin] = step;
            if (bin == last)
                break;
        }
    }
}

void virtual_scan_add(struct virtual_scan *scans, const struct scan *scan, int ticks)
{
    const struct sweep *sweep = scan->sweep;
    adopt_rings(scans, sweep);
    for (int i = 0; i < min_int(ticks, VIRTUAL_SCAN_AGES); i++) {
        scans->newest = (scans->newest + 1) % VIRTUAL_SCAN_AGES;
        scans->images[scans->newest].held = false;
    }
    struct image *image = &scans->images[scans->newest];
    image->held = true;
    image->origin = scan->origin;

    image->step_rad = max_float(sweep->azimuth_step_rad, 1e-4F);
    for (int step = 0; step <= SCAN_STEPS; step++)
        image->lidar_from_scan[step] = isometry_inverse(&scan->scan_from_lidar[step]);
    image->pitch = (sweep->columns + 7) / 8 * 8 | 8; /* never a power of two, which caches take badly */
    KERNEL_PICK(scans->vector, pack_ranges)(sweep, image->pitch, image->range);
    index_columns(image, sweep);
}

static int16_t saturated(int units)
{
    return (int16_t)min_int(units, INT16_MAX);
}

/* Eight at a time, so it reads up to seven ranges too many. */
static struct rays sort_rays(const int16_t *ranges, int count, int near, int far, int past)
{
    enum { BEYOND = 1, AT = 2, BEFORE = 4, OWN = 8, ANSWERED = 16 };
    eight_ranges found = {0};
    for (int i = 0; i < count; i += 8) {
        const eight_ranges range = *(const eight_ranges *)&ranges[i] &
                                   ((eight_ranges){0, 1, 2, 3, 4, 5, 6, 7} < (int16_t)(count - i));
        const eight_ranges answered = range > RANGE_OWN, nearer = range < saturated(near);
        found |= ((range > saturated(past)) & BEYOND) | (~(nearer | (range > saturated(far))) & AT) |
                 (answered & ((nearer & BEFORE) | ANSWERED)) | ((range == RANGE_OWN) & OWN);
    }
    uint64_t halves[2];
    memcpy(halves, &found, sizeof halves);
    uint64_t any = halves[0] | halves[1];
    any |= any >> 32, any |= any >> 16;
    return (struct rays){any & BEYOND, any & AT, any & BEFORE, any & OWN, any & ANSWERED, count > 0};
}

static struct rays cast(const struct virtual_scan *scans, const struct image *image, int ring,
                        float azimuth_rad, float range_m, float over_m)
{
    const int middle = image->column_at[azimuth_bin(azimuth_rad - scans->azimuth_offset_rad[ring])];
    if (middle == NO_COLUMN)
        return (struct rays){0};
    const int half = clamp_int((int)(BRACKET_M / (range_m * image->step_rad) + 0.5F), 1, MOST_HALF_WINDOW);
    const float margin_m = 0.2F + 0.003F * range_m;
    const int near = max_int((int)((range_m - margin_m) * RANGE_UNITS_PER_M), RANGE_OWN + 1);
    const int far = (int)((range_m + margin_m) * RANGE_UNITS_PER_M);
    /* A ray that skims a roof or the road lands on the same surface a little later, and proves nothing. */
    const float skim_m =
        over_m > -0.06F && scans->sine[ring] < 0 ? min_float((over_m + 0.06F) / -scans->sine[ring], 4) : 0;
    const int past = far + (int)(skim_m * RANGE_UNITS_PER_M);
    const int first = max_int(middle - half, 0);
    return sort_rays(&image->range[ring * image->pitch + first],
                     min_int(middle + half + 1, image->columns) - first, near, far, past);
}

/* Some rays pass through a tree's crown, and a dense LiDAR has many to try. So before a place counts as free,
 * the rings beyond the two beside it must have missed the thing too. way is 1 for upwards, or -1. */
static bool further_ring_met(const struct virtual_scan *scans, const struct image *image,
                             const struct probe *probe, float range_m, float azimuth_rad, float sine,
                             int ring, int way)
{
    for (ring += way; ring >= 0 && ring < scans->rings; ring += way) {
        const float rise = scans->sine[ring] - sine, height_m = probe->height_m + rise * range_m;
        if (fabsf(rise) > FURTHER_RINGS_RAD * (1 - sine * sine) || height_m < LOWEST_RAY_M)
            break;
        if (cast(scans, image, ring, azimuth_rad, range_m, height_m - probe->high_m).at)
            return true;
    }
    return false;
}

static enum view judge(const struct virtual_scan *scans, const struct image *image, const struct probe *probe,
                       float range_m, float azimuth_rad, float sine)
{
    /* A ray 3 cm above still counts as level with the place, or a standing LiDAR would never match its own
     * rings. */
    const float raised = min_float(sine + 0.03F / range_m, 0.999F);
    int lower = (int)scans->ring_below[(int)((max_float(raised, -1) + 1) * (SINE_BINS / 2.0F))];
    lower += lower + 1 < scans->rings && scans->sine[lower + 1] <= raised;
    const int upper = lower + 1;
    const float lower_m = lower >= 0 ? probe->height_m + (scans->sine[lower] - sine) * range_m : -INFINITY;
    const float upper_m =
        upper < scans->rings ? probe->height_m + (scans->sine[upper] - sine) * range_m : INFINITY;
    const bool lower_usable = lower_m >= LOWEST_RAY_M && lower_m > probe->height_m - 1.7F,
               upper_hits = upper_m <= probe->high_m;
    if ((lower < 0 && !upper_hits) || (!lower_usable && upper >= scans->rings))
        return VIEW_BLIND;
    if (!lower_usable && upper_m > probe->high_m + 0.3F)
        return VIEW_UNSURE;

    const struct rays none = {0};
    const struct rays below =
        lower_usable ? cast(scans, image, lower, azimuth_rad, range_m, lower_m - probe->high_m) : none;
    const struct rays above = upper < scans->rings
                                  ? cast(scans, image, upper, azimuth_rad, range_m, upper_m - probe->high_m)
                                  : none;
    if (below.at || above.at)
        return VIEW_OCCUPIED;
    if (below.before || above.before)
        return VIEW_HIDDEN;
    if (below.own || above.own || !(below.cast || above.cast))
        return VIEW_BLIND;
    if ((below.beyond || above.beyond) &&
        (further_ring_met(scans, image, probe, range_m, azimuth_rad, sine, lower, -1) ||
         further_ring_met(scans, image, probe, range_m, azimuth_rad, sine, upper, 1)))
        return VIEW_OCCUPIED;
    /* A ray level with the top of the thing, to within the error in attitude, may just have cleared it. */
    const float sure_m = probe->high_m - 0.001F * range_m;
    if ((below.beyond && lower_m >= probe->low_m - 0.1F && lower_m < sure_m) ||
        (above.beyond && upper_m < sure_m))
        return VIEW_EMPTY;
    if (below.beyond || (above.beyond && upper_hits))
        return VIEW_CLEAR;
    return below.answered || !(lower_usable || upper_hits) ? VIEW_UNSURE : VIEW_SILENT;
}

/* The LiDAR moves as it turns: a first guess at the azimuth gives the time, and the pose at that time the
 * direction. */
static void look_batch(const struct virtual_scan *scans, const struct image *image,
                       const struct probe *probes, int count, uint8_t *views)
{
    const struct vec3 shift = vec3_sub(scans->images[scans->newest].origin, image->origin);
    struct probe_points points;
    struct probe_directions directions;
    for (int i = 0; i < count; i++) {
        points.x[i] = probes[i].x + (float)shift.x;
        points.y[i] = probes[i].y + (float)shift.y;
        points.z[i] = probes[i].z + (float)shift.z;
    }
    KERNEL_PICK(scans->vector, probe_azimuths)
    (&points, count, &image->lidar_from_scan[SCAN_STEPS / 2], directions.azimuth_rad);
    for (int i = 0; i < count; i++) {
        const int step = image->step_at[azimuth_bin(directions.azimuth_rad[i])];
        const vec3s seen =
            isometry_apply(&image->lidar_from_scan[step], (vec3s){{points.x[i], points.y[i], points.z[i]}});
        points.x[i] = seen.x;
        points.y[i] = seen.y;
        points.z[i] = seen.z;
    }
    KERNEL_PICK(scans->vector, probe_to_polar)(&points, count, &directions);
    for (int i = 0; i < count; i++)
        views[i] = judge(scans, image, &probes[i], directions.range_m[i], directions.azimuth_rad[i],
                         directions.sine_elevation[i]);
}

void virtual_scan_look(const struct virtual_scan *scans, int age, const struct probe *probes, int count,
                       uint8_t *views)
{
    const struct image *image =
        &scans->images[(scans->newest + VIRTUAL_SCAN_AGES - age % VIRTUAL_SCAN_AGES) % VIRTUAL_SCAN_AGES];
    if (age >= VIRTUAL_SCAN_AGES || !image->held) {
        memset(views, VIEW_BLIND, (size_t)count);
        return;
    }
    for (int first = 0; first < count; first += PROBE_BATCH)
        look_batch(scans, image, probes + first, min_int(count - first, PROBE_BATCH), views + first);
}
