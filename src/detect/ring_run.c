#include "detect/ring_run.h"

#include "base/units.h"

enum { FEWEST_RETURNS = 4, MOST_SILENT = 3 };

#define WIDEST_RUN_M 3.0F /* a truck's tail */
#define SAME_FACE_M 0.35F /* from one return to the next */
#define BEYOND_M 1.5F

/* Follows the run one way. Returns whether the rays after its end went farther, or were not answered. */
static bool ends_open(const struct sweep *sweep, int pixel, int step, int *firings_left, int *returns)
{
    const float first_m = sweep->range_m[pixel];
    float last_m = first_m;
    for (int silent = 0; silent < MOST_SILENT;) {
        pixel += step;
        if (pixel < 0 || pixel >= sweep_pixels(sweep) || --*firings_left < 0)
            return false;
        const float range_m = sweep->range_m[pixel];
        silent = range_m == 0 ? silent + 1 : 0;
        if (silent)
            continue;
        if (range_m < last_m - SAME_FACE_M || range_m > last_m + BEYOND_M)
            return range_m > last_m;
        last_m = range_m;
        *returns += fabsf(range_m - first_m) < SAME_FACE_M;
    }
    return true;
}

bool ring_run_stands_out(const struct sweep *sweep, int pixel)
{
    const float spacing_m = sweep->range_m[pixel] * sweep->azimuth_step_rad;
    int firings_left = (int)min_float(WIDEST_RUN_M / spacing_m, (float)sweep->columns) + 2 * MOST_SILENT,
        returns = 1;
    return ends_open(sweep, pixel, sweep->stride, &firings_left, &returns) &&
           ends_open(sweep, pixel, -sweep->stride, &firings_left, &returns) && returns >= FEWEST_RETURNS;
}
