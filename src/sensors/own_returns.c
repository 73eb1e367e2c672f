#include "sensors/own_returns.h"

#define STRAY_RAD \
    0.15F /* by which a point may lie off its ring's cone, with the lens off the LiDAR's centre */

struct own_outline own_outline_of(const struct bike_settings *bike, struct pose lidar, bool vector)
{
    struct own_outline outline = {.middle_from_lidar = isometry_from_pose(lidar),
                                  .half_length_m = (float)((bike->front_m + bike->rear_m) / 2),
                                  .half_width_m = (float)((bike->left_m + bike->right_m) / 2),
                                  .vector = vector};
    outline.middle_from_lidar.col[3].x -= (float)((bike->front_m - bike->rear_m) / 2);
    outline.middle_from_lidar.col[3].y -= (float)((bike->left_m - bike->right_m) / 2);
    const isometry *t = &outline.middle_from_lidar;
    outline.corner_m =
        hypotf(outline.half_length_m + fabsf(t->col[3].x), outline.half_width_m + fabsf(t->col[3].y));
    outline.tilt_rad = acosf(min_float(fabsf(t->col[2].z), 1));
    return outline;
}

float own_outline_reach_m(const struct own_outline *outline, const struct sweep *sweep)
{
    const float steepest_rad = max_float(-sweep->elevation_rad[0], sweep->elevation_rad[sweep->rings - 1]) +
                               outline->tilt_rad + STRAY_RAD;
    return outline->corner_m / cosf(min_float(steepest_rad, 1.57F));
}

void own_returns_mark(const struct own_outline *outline, struct sweep *sweep, int first_column, float reach_m)
{
    KERNEL_PICK(outline->vector, own_returns)(outline, sweep, first_column, reach_m);
}
