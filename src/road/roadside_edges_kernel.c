#include "base/lanes.h"
#include "road/roadside_edges.h"

#define KERB_STEP 0.06F /* the share by which the range to a kerb's face may change in a column */

void KERNEL(find_kerb_steps)(const struct scan *scan, const struct posts *posts, int first_ring,
                             float tilt_per_m, uint8_t *restrict steps)
{
    const struct sweep *sweep = scan->sweep;
    const long stride = sweep->stride;
    for (int i = 0; i < posts->ahead_count; i++) {
        steps[i] = 0;
        if (i + 1 == posts->ahead_count || posts->ahead[i + 1] != posts->ahead[i] + 1)
            continue;
        for (int ring = 0; ring < KERNEL_LANES; ring += LANES) {
            const long pixel = posts->ahead[i] * stride + first_ring + ring;
            const floats range_m = load_floats(sweep->range_m + pixel),
                         step_m = abs_floats(load_floats(sweep->range_m + pixel + stride) - range_m);
            const floats level_m =
                3 * ONE_RANGE_SD_M + range_m * sweep->azimuth_step_rad * (1 + range_m * tilt_per_m);
            const ints ground = (load_bytes(scan->label + pixel) == LABEL_GROUND) &
                                (load_bytes(scan->label + pixel + stride) == LABEL_GROUND);
            steps[i] |=
                (uint8_t)(bits_of(ground & (step_m >= level_m) & (step_m <= KERB_STEP * range_m)) << ring);
        }
    }
}
