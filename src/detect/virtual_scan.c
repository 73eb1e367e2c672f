#include "detect/virtual_scan.h"

#include <stdlib.h>
#include <string.h>

#include "detect/range_image.h"

enum { SINE_BINS = 2048 };

/* Heights of a ray against a thing: level with it, within a ground estimate's error of its foot, too far over
 * it to count, and too far under; and the error of attitude. */
#define LEVEL_M 0.03F
#define FOOT_M 0.1F
#define OVER_M 0.3F
#define UNDER_M 1.7F
#define ATTITUDE_RAD 0.001F
/* A ray lower than this may be about to meet the ground, and shows nothing. */
#define LOWEST_RAY_M 0.25F
/* Further rings within this angle of a place are asked too. An HDL-32E has none. */
#define FURTHER_RINGS_RAD radians(1.25)

struct virtual_scan {
    bool vector;
    int newest, rings, stride;
    float sine[SWEEP_MAX_RINGS], azimuth_offset_rad[SWEEP_MAX_RINGS];
    int8_t ring_below[SINE_BINS];
    struct range_image images[VIRTUAL_SCAN_AGES];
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
    for (int i = 0; i < VIRTUAL_SCAN_AGES; i++) {
        scans->images[i].held = false;
        CLAIM_USUAL_PIXELS(scans->images[i].range);
    }
    return scans;
}

void virtual_scan_destroy(struct virtual_scan *scans)
{
    free(scans);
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

static void index_columns(struct range_image *image, const struct sweep *sweep)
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
    struct range_image *image = &scans->images[scans->newest];
    image->held = true;
    image->origin = scan->origin;

    image->step_rad = max_float(sweep->azimuth_step_rad, 1e-4F);
    for (int step = 0; step <= SCAN_STEPS; step++)
        image->lidar_from_scan[step] = isometry_inverse(&scan->scan_from_lidar[step]);
    image->pitch = (sweep->columns + 7) / 8 * 8 | 8; /* never a power of two, which caches take badly */
    KERNEL_PICK(scans->vector, pack_ranges)(sweep, image->pitch, image->range);
    index_columns(image, sweep);
}

/* A place as one image saw it, between two of its rings. */
struct bracket {
    const struct probe *probe;
    float range_m, azimuth_rad, sine;
    int lower;              /* the ring below it, or -1 */
    float lower_m, upper_m; /* the two rings' heights there */
    bool lower_usable, upper_hits;
    enum view unasked;          /* the view, if neither ring is asked */
    int lower_cast, upper_cast; /* in the list of casts, or NO_CAST */
};

enum { NO_CAST = 2 * PROBE_BATCH };

/* Adds a cast if it is wanted, and returns its number or NO_CAST. Whether it is cannot be foretold, so there
 * is no branch. */
static int add_cast(const struct virtual_scan *scans, struct casts *casts, const struct bracket *place,
                    int ring, float height_m, bool wanted)
{
    const int i = casts->count;
    ring = clamp_int(ring, 0, scans->rings - 1);
    casts->ring[i] = ring;
    casts->sine[i] = scans->sine[ring];
    casts->azimuth_rad[i] = place->azimuth_rad - scans->azimuth_offset_rad[ring];
    casts->range_m[i] = place->range_m;
    casts->over_m[i] = height_m - place->probe->high_m;
    casts->count += wanted;
    return NO_CAST + wanted * (i - NO_CAST);
}

static void find_rings(const struct virtual_scan *scans, struct bracket *place)
{
    const struct probe *probe = place->probe;
    /* A ray 3 cm above still counts as level with the place, or a standing LiDAR would never match its own
     * rings. */
    const float raised = min_float(place->sine + LEVEL_M / place->range_m, 0.999F);
    int lower = (int)scans->ring_below[(int)((max_float(raised, -1) + 1) * (SINE_BINS / 2.0F))];
    lower += lower + 1 < scans->rings && scans->sine[lower + 1] <= raised;
    place->lower = lower;
    place->lower_m =
        lower >= 0 ? probe->height_m + (scans->sine[lower] - place->sine) * place->range_m : -INFINITY;
    place->upper_m = lower + 1 < scans->rings
                         ? probe->height_m + (scans->sine[lower + 1] - place->sine) * place->range_m
                         : INFINITY;
    place->lower_usable = (place->lower_m >= LOWEST_RAY_M) & (place->lower_m > probe->height_m - UNDER_M);
    place->upper_hits = place->upper_m <= probe->high_m;
}

static void ask_rings(const struct virtual_scan *scans, struct bracket *place, struct casts *casts)
{
    const bool has_upper = place->lower + 1 < scans->rings;
    const bool blind = ((place->lower < 0) & !place->upper_hits) | (!place->lower_usable & !has_upper);
    const bool between = !place->lower_usable & (place->upper_m > place->probe->high_m + OVER_M);
    place->unasked = (between & !blind) ? VIEW_UNSURE : VIEW_BLIND;
    place->lower_cast = add_cast(scans, casts, place, place->lower, place->lower_m, place->lower_usable);
    place->upper_cast =
        add_cast(scans, casts, place, place->lower + 1, place->upper_m, has_upper & !(blind | between));
}

/* Some rays pass through a tree's crown, and a dense LiDAR has many to try. So before a place counts as free,
 * the rings beyond the two beside it must have missed the thing too. way is 1 for upwards, or -1. */
static bool further_ring_met(const struct virtual_scan *scans, const struct range_image *image,
                             const struct bracket *place, int ring, int way)
{
    struct casts casts;
    casts.count = 0;
    for (ring += way; ring >= 0 && ring < scans->rings; ring += way) {
        const float rise = scans->sine[ring] - place->sine,
                    height_m = place->probe->height_m + rise * place->range_m;
        if (fabsf(rise) > FURTHER_RINGS_RAD * (1 - place->sine * place->sine) || height_m < LOWEST_RAY_M)
            break;
        add_cast(scans, &casts, place, ring, height_m, true);
    }
    uint8_t rays[SWEEP_MAX_RINGS], any = 0;
    if (casts.count > 0)
        KERNEL_PICK(scans->vector, cast_rays)(image, &casts, rays);
    for (int i = 0; i < casts.count; i++)
        any |= rays[i];
    return any & RAY_AT;
}

/* below and above are the RAY_ bits of the two rings. */
static enum view judge(const struct virtual_scan *scans, const struct range_image *image,
                       const struct bracket *place, int below, int above)
{
    const int either = below | above;
    if (either & (RAY_AT | RAY_BEFORE | RAY_OWN) || !either)
        return either & RAY_AT ? VIEW_OCCUPIED : either & RAY_BEFORE ? VIEW_HIDDEN : place->unasked;
    if (either & RAY_BEYOND && (further_ring_met(scans, image, place, place->lower, -1) ||
                                further_ring_met(scans, image, place, place->lower + 1, 1)))
        return VIEW_OCCUPIED;
    /* A ray level with the top of the thing, to within the error in attitude, may just have cleared it. */
    const float sure_m = place->probe->high_m - ATTITUDE_RAD * place->range_m;
    if ((below & RAY_BEYOND && place->lower_m >= place->probe->low_m - FOOT_M && place->lower_m < sure_m) ||
        (above & RAY_BEYOND && place->upper_m < sure_m))
        return VIEW_EMPTY;
    if (below & RAY_BEYOND || (above & RAY_BEYOND && place->upper_hits))
        return VIEW_CLEAR;
    return below & RAY_ANSWERED || !(place->lower_usable || place->upper_hits) ? VIEW_UNSURE : VIEW_SILENT;
}

static void judge_batch(const struct virtual_scan *scans, const struct range_image *image,
                        const struct probe *probes, const struct probe_directions *directions, int count,
                        uint8_t *views)
{
    struct bracket places[PROBE_BATCH];
    for (int i = 0; i < count; i++) {
        places[i] = (struct bracket){.probe = &probes[i],
                                     .range_m = directions->range_m[i],
                                     .azimuth_rad = directions->azimuth_rad[i],
                                     .sine = directions->sine_elevation[i]};
        find_rings(scans, &places[i]);
    }
    struct casts casts;
    casts.count = 0;
    for (int i = 0; i < count; i++)
        ask_rings(scans, &places[i], &casts);
    uint8_t rays[NO_CAST + 1];
    rays[NO_CAST] = 0;
    KERNEL_PICK(scans->vector, cast_rays)(image, &casts, rays);
    for (int i = 0; i < count; i++)
        views[i] = judge(scans, image, &places[i], rays[places[i].lower_cast], rays[places[i].upper_cast]);
}

/* The LiDAR moves as it turns: a first guess at the azimuth gives the time, and the pose at that time the
 * direction. */
static void look_batch(const struct virtual_scan *scans, const struct range_image *image,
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
    judge_batch(scans, image, probes, &directions, count, views);
}

void virtual_scan_look(const struct virtual_scan *scans, int age, const struct probe *probes, int count,
                       uint8_t *views)
{
    const struct range_image *image =
        &scans->images[(scans->newest + VIRTUAL_SCAN_AGES - age % VIRTUAL_SCAN_AGES) % VIRTUAL_SCAN_AGES];
    if (age >= VIRTUAL_SCAN_AGES || !image->held) {
        memset(views, VIEW_BLIND, (size_t)count);
        return;
    }
    for (int first = 0; first < count; first += PROBE_BATCH)
        look_batch(scans, image, probes + first, min_int(count - first, PROBE_BATCH), views + first);
}
