#include "road/sight/witness.h"

#include <stddef.h>

#include "detect/range_noise.h"
#include "sensors/cover.h"

#define BASELINE_M 8
#define LEAST_BASELINE_M 3
#define SURE_SHARE 0.7F /* of the air's range, from which anything that stands must answer */
#define LOWEST_M 0.5F   /* above kerbs and grass */
#define HIGHEST_M 2.2F  /* the beams that pass higher find no car */
#define UPRIGHT_M 0.3F  /* in range, from one ring to the next */
#define FACE_NOISE_M (5 * ONE_RANGE_SD_M) /* in range, from one firing to the next */
#define FACING_TANGENT 1.5F               /* of the angle from square on: 56 degrees */
#define SAME_THING_M 5
#define MOST_STRIKES 4

enum { VIEW_DEGREES = 45 }; /* to each side of the heading */

struct hearing {
    struct window *window;
    const struct landing *landing;
    const struct scan *scan;
    int ahead;
    float air_m;
    isometry then_from_scan; /* into the LiDAR's frame at the earlier moment */
    float silent_s;          /* for which a bin must have been silent to have missed anything then */
};

struct bin {
    int ring, degree;
};

/* Standing, tall enough for some ring to have met it, and facing the LiDAR: a wall seen at a glancing angle
 * answers only from nearby. */
static bool is_witness(const struct scan *scan, int pixel)
{
    const float *range_m = scan->sweep->range_m + pixel;
    const float beside_m = FACE_NOISE_M + FACING_TANGENT * range_m[0] * scan->sweep->azimuth_step_rad;
    return scan->height_m[pixel] > LOWEST_M && scan->height_m[pixel] < HIGHEST_M &&
           (scan->label[pixel] == LABEL_MAP || scan->label[pixel] == LABEL_NOVEL) &&
           fabsf(range_m[-1] - range_m[0]) < UPRIGHT_M && fabsf(range_m[1] - range_m[0]) < UPRIGHT_M &&
           fabsf(range_m[-scan->sweep->stride] - range_m[0]) < beside_m;
}

static int nearest_ring(const struct sweep *sweep, float elevation_rad)
{
    int ring = 0;
    while (ring + 1 < sweep->rings &&
           2 * elevation_rad > sweep->elevation_rad[ring] + sweep->elevation_rad[ring + 1])
        ring++;
    return ring;
}

static bool is_silent(const struct hearing *hearing, int ring, int degree)
{
    return hearing->window->ring[ring].unheard_s[wrap_degree(degree)] > hearing->silent_s;
}

static bool was_missed(const struct hearing *hearing, int pixel, struct bin *bin)
{
    const struct scan *scan = hearing->scan;
    const vec3s p = isometry_apply(&hearing->then_from_scan, scan_point(scan, pixel));
    const float range_m = sqrtf(p.x * p.x + p.y * p.y + p.z * p.z);
    if (range_m > min_float(SURE_SHARE * hearing->air_m, 2 * scan->sweep->range_m[pixel]) ||
        range_m < SIGHT_OUTSIDE_M)
        return false;
    *bin = (struct bin){nearest_ring(scan->sweep, asinf(p.z / range_m)),
                        sector_of(atan2f(p.y, p.x), SIGHT_DEGREES)};
    return hearing->window->ring[bin->ring].laser_silent_s == 0 &&
           is_silent(hearing, bin->ring, bin->degree - 1) && is_silent(hearing, bin->ring, bin->degree) &&
           is_silent(hearing, bin->ring, bin->degree + 1);
}

/* Dirt shows only its rim, so all that is silent beside and beneath the bin is suspected with it. */
static void strike(const struct hearing *hearing, struct bin bin)
{
    const int rings = hearing->scan->sweep->rings, down = hearing->landing->upside_down ? 1 : -1;
    int first = bin.degree;
    while (bin.degree - first < VIEW_DEGREES && is_silent(hearing, bin.ring, first - 1))
        first--;
    for (int degree = first; degree - bin.degree < VIEW_DEGREES && is_silent(hearing, bin.ring, degree);
         degree++)
        for (int ring = bin.ring; ring >= 0 && ring < rings && is_silent(hearing, ring, degree);
             ring += down) {
            float *strikes = &hearing->window->ring[ring].strikes[wrap_degree(degree)];
            *strikes = min_float(*strikes + 1, MOST_STRIKES);
        }
}

static bool is_new(struct witnesses *witnesses, const struct scan *scan, int pixel)
{
    const struct vec3 place = vec3_add(scan->origin, vec3_of_floats(scan_point(scan, pixel)));
    for (int i = 0; i < min_int(witnesses->places, WITNESS_PLACES); i++)
        if (vec3_norm(vec3_sub(place, witnesses->place[i])) < SAME_THING_M)
            return false;
    witnesses->place[witnesses->places % WITNESS_PLACES] = place;
    witnesses->places = witnesses->places + 1 < 2 * WITNESS_PLACES ? witnesses->places + 1 : WITNESS_PLACES;
    return true;
}

static struct vec3 position_of(const struct past_pose *pose)
{
    const vec4s at = pose->scan_from_lidar.col[3];
    return vec3_add(pose->origin, (struct vec3){at.x, at.y, at.z});
}

/* The latest pose that is a baseline behind the newest, or else the oldest; NULL if even that is too near. */
static const struct past_pose *earlier_pose(const struct witnesses *witnesses)
{
    const struct vec3 here = position_of(&witnesses->past[witnesses->newest]);
    const struct past_pose *pose = NULL;
    double apart_m = 0;
    for (int back = 1; back < witnesses->count && apart_m < BASELINE_M; back++) {
        pose = &witnesses->past[(witnesses->newest + WITNESS_POSES - back) % WITNESS_POSES];
        apart_m = vec3_norm(vec3_sub(here, position_of(pose)));
    }
    return apart_m > LEAST_BASELINE_M ? pose : NULL;
}

static void question(struct witnesses *witnesses, const struct hearing *hearing, const struct tally *tally)
{
    const struct scan *scan = hearing->scan;
    for (int aside = -VIEW_DEGREES; aside < VIEW_DEGREES; aside++) {
        const int column = tally->column[wrap_degree(hearing->ahead + aside)];
        for (int ring = 1; column > 0 && ring < tally->rings - 1; ring++) {
            const int pixel = column * scan->sweep->stride + ring;
            struct bin bin;
            if (is_witness(scan, pixel) && was_missed(hearing, pixel, &bin) && is_new(witnesses, scan, pixel))
                strike(hearing, bin);
        }
    }
}

void witnesses_hear(struct witnesses *witnesses, struct window *window, const struct tally *tally,
                    const struct landing *landing, const struct scan *scan, int ahead, float air_m,
                    bool has_pose)
{
    if (!has_pose || tally->column[ahead] < 0) {
        witnesses->count *= has_pose;
        return;
    }
    witnesses->newest = (witnesses->newest + 1) % WITNESS_POSES;
    witnesses->count = min_int(witnesses->count + 1, WITNESS_POSES);
    witnesses->past[witnesses->newest] =
        (struct past_pose){scan->sweep->end_ns, scan->origin, *pose_of_column(scan, tally->column[ahead])};
    const struct past_pose *then = earlier_pose(witnesses);
    if (!then)
        return;
    isometry scan_from_then = then->scan_from_lidar;
    const struct vec3 at = vec3_sub(position_of(then), scan->origin);
    scan_from_then.col[3] = (vec4s){{(float)at.x, (float)at.y, (float)at.z, 1}};
    const struct hearing hearing = {window,
                                    landing,
                                    scan,
                                    ahead,
                                    air_m,
                                    isometry_inverse(&scan_from_then),
                                    (float)seconds(scan->sweep->end_ns - then->t_ns) + WINDOW_FRESH_S};
    question(witnesses, &hearing, tally);
}
