#include "tools/pillion/map/sight.h"

#include <string.h>

enum { NO_ECHO = UINT16_MAX, NO_STEP = UINT8_MAX };

/* A silent ray may have met the sky, or only a dark or distant surface; nearby, nearly everything echoes. */
static const float SILENCE_RANGE_M = 25;
static const float HIT_M = 0.25F, BEYOND_M = 0.4F, BEYOND_SHARE = 0.01F;
static const float BINS_PER_RAD = (float)(SIGHT_BINS / (2 * M_PI));

static int bin_of(float azimuth_rad)
{
    return (int)(azimuth_rad * BINS_PER_RAD + 2 * SIGHT_BINS) % SIGHT_BINS;
}

/* atan2 to a tenth of a bin, several times faster. */
static float azimuth_of(const float p[3])
{
    const float x = fabsf(p[0]), y = fabsf(p[1]);
    const float t = min_float(x, y) / max_float(max_float(x, y), 1e-6F);
    const float small = t * (0.99535F + t * t * (-0.28868F + t * t * 0.07933F));
    const float acute = y > x ? (float)M_PI_2 - small : small;
    return copysignf(p[0] < 0 ? (float)M_PI - acute : acute, p[1]);
}

static void list_rings(struct sight *sight, const struct sweep *sweep)
{
    int above = 0;
    for (int i = 0; i < SIGHT_SLOPES; i++) {
        const double elevation_rad = atan((i + 0.5) * 2 / SIGHT_SLOPES - 1);
        while (above < sweep->rings && sweep->elevation_rad[above] < elevation_rad)
            above++;
        sight->ring_above[i] = (uint8_t)(above < sweep->rings ? above : 0);
    }
}

void sight_take(struct sight *sight, const struct scan *scan)
{
    const struct sweep *sweep = scan->sweep;
    memset(sight, 0, sight_size(sweep->rings));
    memset(sight->step, NO_STEP, sizeof sight->step);
    sight->rings = sweep->rings;
    list_rings(sight, sweep);
    for (int i = 0; i <= SCAN_STEPS; i++)
        sight->lidar_from_scan[i] = isometry_inverse(&scan->scan_from_lidar[i]);

    const double steps_per_s = SCAN_STEPS / fmax(seconds(sweep->end_ns - sweep->start_ns), 1e-3);
    for (int column = 0; column < sweep->columns; column++) {
        sight->step[bin_of(sweep->azimuth_rad[column])] =
            (uint8_t)clamp(sweep->time_s[column] * steps_per_s + 0.5, 0, SCAN_STEPS);
        for (int ring = 0; ring < sweep->rings; ring++) {
            const float range_m = sweep->range_m[column * sweep->stride + ring];
            const int seen = range_m == 0 ? NO_ECHO : (int)clamp(range_m * 100, 1, NO_ECHO - 1);
            uint16_t *depth =
                &sight->depth_cm[ring][bin_of(sweep->azimuth_rad[column] + sweep->azimuth_offset_rad[ring])];
            *depth = (uint16_t)(*depth ? min_int(*depth, seen) : seen);
        }
    }
}

static void to_lidar(const struct sight *sight, int step, const float in[3], float out[3])
{
    for (int axis = 0; axis < 3; axis++)
        out[axis] = isometry_along(&sight->lidar_from_scan[step], axis, in[0], in[1], in[2]);
}

static enum sight_verdict compare(const struct sight *sight, int ring, int bin, float range_m)
{
    const int range_cm = (int)(range_m * 100);
    const int bins[3] = {bin > 0 ? bin - 1 : SIGHT_BINS - 1, bin, bin + 1 < SIGHT_BINS ? bin + 1 : 0};
    int nearest_cm = NO_ECHO, miss_cm = NO_ECHO;
    for (int i = 0; i < 6; i++) {
        const int depth_cm = sight->depth_cm[ring + i / 3][bins[i % 3]];
        nearest_cm = min_int(nearest_cm, depth_cm);
        miss_cm = min_int(miss_cm, max_int(depth_cm - range_cm, range_cm - depth_cm));
    }
    if ((float)miss_cm < HIT_M * 100)
        return SIGHT_HIT;
    const bool through = nearest_cm == NO_ECHO
                             ? range_m < SILENCE_RANGE_M
                             : (float)(nearest_cm - range_cm) > 100 * (BEYOND_M + BEYOND_SHARE * range_m);
    return through ? SIGHT_THROUGH : SIGHT_UNSURE;
}

enum sight_verdict sight_judge(const struct sight *sight, const float point[3])
{
    /* The direction depends on the pose and the pose on the direction. Two rounds settle both, except where
     * the sweep begins and ends. */
    float p[3];
    to_lidar(sight, SCAN_STEPS / 2, point, p);
    const int step = sight->step[bin_of(azimuth_of(p))];
    if (step == NO_STEP)
        return SIGHT_UNSURE;
    to_lidar(sight, step, point, p);
    const int bin = bin_of(azimuth_of(p));
    const float flat_m = sqrtf(p[0] * p[0] + p[1] * p[1]);
    if (max_int(sight->step[bin] - step, step - sight->step[bin]) > 2 || !(fabsf(p[2]) < 0.99F * flat_m))
        return SIGHT_UNSURE;
    const int ring = sight->ring_above[(int)((p[2] / flat_m + 1) * (0.5F * SIGHT_SLOPES))] - 1;
    return ring < 0 ? SIGHT_UNSURE : compare(sight, ring, bin, sqrtf(flat_m * flat_m + p[2] * p[2]));
}
