#include "detect/range_image.h"

#include <string.h>

/* Rays this near a place, to either side, must all agree. It covers the error between two sweeps' poses. */
#define BRACKET_M 0.12F
enum { MOST_HALF_WINDOW = 6, MOST_CASTS = 2 * PROBE_BATCH };

/* The firings that are asked, and the ranges that part their answers, in the image's units. */
struct windows {
    int bin[MOST_CASTS], half[MOST_CASTS];
    int near[MOST_CASTS], far[MOST_CASTS], past[MOST_CASTS];
    int first[MOST_CASTS], count[MOST_CASTS];
};

static void size_windows(const struct casts *casts, float step_rad, struct windows *restrict windows)
{
    for (int i = 0; i < casts->count; i++) {
        const float range_m = casts->range_m[i], margin_m = 0.2F + 0.003F * range_m,
                    over_m = casts->over_m[i], sine = casts->sine[i];
        const int far = (int)((range_m + margin_m) * RANGE_UNITS_PER_M);
        /* A ray that skims a roof or the road lands on the same surface a little later, and proves nothing.
         */
        const float skim_m =
            min_float(max_float(over_m + 0.06F, 0) / max_float(-sine, 1e-30F), sine < 0 ? 4 : 0);
        windows->bin[i] = azimuth_bin(casts->azimuth_rad[i]);
        windows->half[i] = clamp_int((int)(BRACKET_M / (range_m * step_rad) + 0.5F), 1, MOST_HALF_WINDOW);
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
        middle[i] = image->column_at[windows->bin[i]];
    for (int i = 0, columns = image->columns, pitch = image->pitch; i < casts->count; i++) {
        const int first = min_int(max_int(middle[i] - windows->half[i], 0), columns); /* none for NO_COLUMN */
        windows->first[i] = casts->ring[i] * pitch + first;
        windows->count[i] = min_int(middle[i] + windows->half[i] + 1, columns) - first;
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
