#include "detect/neighbours.h"

#include "base/plane.h"

enum { MOST_LEAD_FIRINGS = 256 };

void neighbours_find(struct neighbours *neighbours, const struct scan *scan)
{
    const struct sweep *sweep = scan->sweep;
    const float *azimuth_rad = &sweep->azimuth_rad[sweep->columns / 2];
    const bool enough = sweep->columns > 4 && sweep->azimuth_step_rad > 0;
    const int echoes =
        enough && (azimuth_rad[0] == azimuth_rad[1] || azimuth_rad[0] == azimuth_rad[-1]) ? 2 : 1;
    const int turning = enough && wrap_angle(azimuth_rad[2] - azimuth_rad[0]) > 0 ? 1 : -1;
    const bool upright = isometry_apply(&scan->scan_from_lidar[0], (vec3s){{0, 0, 1}}).z >
                         isometry_apply(&scan->scan_from_lidar[0], (vec3s){{0, 0, 0}}).z;
    neighbours->firing = echoes * sweep->stride;
    neighbours->leftward = (upright ? turning : -turning) * neighbours->firing;
    for (int ring = 0; ring < sweep->rings; ring++) {
        const double firings = enough ? sweep->azimuth_offset_rad[ring] / sweep->azimuth_step_rad : 0;
        neighbours->lead[ring] =
            turning * neighbours->firing * (int)lround(clamp(firings, -MOST_LEAD_FIRINGS, MOST_LEAD_FIRINGS));
    }
}
