#include "detect/range_image.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "detect/range_noise.h"

/* Rays this near a place, to either side, must all agree. It covers the error between two sweeps' poses. */
#define BRACKET_M 0.12F
/* An echo this near a place, along the ray, comes from it: the same errors, and the noise of two ranges. */
#define AT_M 0.2F
#define AT_PER_M 0.003F
#define SKIMMING_M (3 * ONE_RANGE_SD_M) /* under the top of a thing */
enum { LONGEST_SKIM_M = 4 };            /* a roof's length */
enum { MOST_HALF_WINDOW = 6, MOST_CASTS = 2 * PROBE_BATCH };

#define WIDEST_FIRING_RAD 0.04F /* a sparser sweep leaves gaps between its columns */

void KERNEL(index_columns)(struct range_image *restrict image, const struct sweep *restrict sweep)
{
    const float steps_per_s = SCAN_STEPS / (float)seconds(llabs(sweep->end_ns - sweep->start_ns) + 1);
    const float half_rad = min_float(image->step_rad, WIDEST_FIRING_RAD) / 2;
    const int columns = sweep->columns;
    int16_t first[SWEEP_MAX_COLUMNS], last[SWEEP_MAX_COLUMNS], step[SWEEP_MAX_COLUMNS];
    for (int i = 0; i < columns; i++) {
        first[i] = (int16_t)azimuth_bin(sweep->azimuth_rad[i] - half_rad);
        last[i] = (int16_t)azimuth_bin(sweep->azimuth_rad[i] + half_rad);
        step[i] = (int16_t)nearest_whole(min_float(max_float(sweep->time_s[i] * steps_per_s, 0), SCAN_STEPS));
    }
    for (int bin = 0; bin < AZIMUTH_BINS; bin++)
        image->at[bin] = (struct range_bin){NO_COLUMN, SCAN_STEPS / 2};
    int firings = 0;
    for (int i = 0; i < columns; i++) {
        if (holds_second_echoes(sweep, i))
            continue;
        const struct range_bin firing = {(uint16_t)firings++, (uint16_t)step[i]};
        image->at[first[i]] = image->at[last[i]] = firing;
        for (int inner = ((last[i] - first[i]) & (AZIMUTH_BINS - 1)) - 1; inner > 0; inner--)
            image->at[(first[i] + inner) & (AZIMUTH_BINS - 1)] = firing;
    }
    image->columns = firings;
}

/* The firings that are asked, and the ranges that part their answers, in the image's units. */
struct windows {
    LINED int bin[MOST_CASTS], half[MOST_CASTS];
    int near[MOST_CASTS], far[MOST_CASTS], past[MOST_CASTS];
    int first[MOST_CASTS], count[MOST_CASTS];
};

static void size_windows(const struct casts *casts, float step_rad, struct windows *restrict windows)
{
    for (int i = 0; i < casts->count; i++) {
        const float range_m = casts->range_m[i], margin_m = AT_M + AT_PER_M * range_m,
                    over_m = casts->over_m[i], sine = casts->sine[i];
        const int far = (int)((range_m + margin_m) * RANGE_UNITS_PER_M);
        /* A ray that skims a roof or the road lands on the same surface a little later, and proves nothing.
         */
        const float skim_m =
            min_float(max_float(over_m + SKIMMING_M, 0) / max_float(-sine, FLT_MIN * INT16_MAX),
                      sine < 0 ? LONGEST_SKIM_M : 0);
        windows->bin[i] = azimuth_bin(casts->azimuth_rad[i]);
        windows->half[i] = clamp_int(nearest_whole(BRACKET_M / (range_m * step_rad)), 1, MOST_HALF_WINDOW);
        windows->near[i] =
            clamp_int((int)((range_m - margin_m) * RANGE_UNITS_PER_M), RANGE_OWN + 1, INT16_MAX);
        windows->far[i] = min_int(far, INT16_MAX);
        windows->past[i] = min_int(far + (int)(skim_m * RANGE_UNITS_PER_M), INT16_MAX);
    }
}

static void place_windows(const struct range_image *image, const struct casts *casts,
                          struct windows *restrict windows)
{
    int middle[MOST_CASTS];
    for (int i = 0; i < casts->count; i++)
        middle[i] = image->at[windows->bin[i]].column;
    for (int i = 0, columns = image->columns, pitch = image->pitch; i < casts->count; i++) {
        const int first = min_int(max_int(middle[i] - windows->half[i], 0), columns); /* none for NO_COLUMN */
        const int ring = casts->ring[i], count = min_int(middle[i] + windows->half[i] + 1, columns) - first;
        windows->first[i] = ring < 0 ? 0 : ring * pitch + first;
        windows->count[i] = ring < 0 ? 0 : count;
    }
    for (int i = 0; i < casts->count; i++)
        __builtin_prefetch(&image->range[windows->first[i]]);
}

/* Reads eight ranges, of which only `count` need be the window's. */
static inline eight_ranges sort_eight(const int16_t *ranges, int count, const struct windows *windows, int i)
{
    const eight_ranges range =
        *(const eight_ranges *)ranges & ((eight_ranges){0, 1, 2, 3, 4, 5, 6, 7} < (int16_t)count);
    const eight_ranges answered = range > RANGE_OWN, nearer = range < (int16_t)windows->near[i];
    return ((range > (int16_t)windows->past[i]) & RAY_BEYOND) |
           (~(nearer | (range > (int16_t)windows->far[i])) & RAY_AT) |
           (answered & ((nearer & RAY_BEFORE) | RAY_ANSWERED)) | ((range == RANGE_OWN) & RAY_OWN);
}

void KERNEL(cast_rays)(const struct range_image *image, const struct casts *casts, uint8_t *restrict rays)
{
    struct windows windows;
    size_windows(casts, image->step_rad, &windows);
    place_windows(image, casts, &windows);
    for (int i = 0; i < casts->count; i++) {
        const int16_t *ranges = &image->range[windows.first[i]];
        const int count = windows.count[i];
        eight_ranges found = sort_eight(ranges, count, &windows, i);
        if (count > 8)
            found |= sort_eight(ranges + 8, count - 8, &windows, i);
        uint64_t halves[2];
        memcpy(halves, &found, sizeof halves);
        uint64_t any = halves[0] | halves[1];
        any |= any >> 32, any |= any >> 16;
        rays[i] = (uint8_t)(any | (count > 0 ? RAY_CAST : 0));
    }
}
