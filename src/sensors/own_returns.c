#include "sensors/own_returns.h"

struct own_outline own_outline_of(const struct bike_settings *bike, struct pose lidar, bool vector)
{
    struct own_outline outline = {.middle_from_lidar = isometry_from_pose(lidar),
                                  .half_length_m = (float)((bike->front_m + bike->rear_m) / 2),
                                  .half_width_m = (float)((bike->left_m + bike->right_m) / 2),
                                  .vector = vector};
    outline.middle_from_lidar.col[3].x -= (float)((bike->front_m - bike->rear_m) / 2);
    outline.middle_from_lidar.col[3].y -= (float)((bike->left_m - bike->right_m) / 2);
    return outline;
}

void own_returns_mark(const struct own_outline *outline, struct sweep *sweep, int first_column)
{
    KERNEL_PICK(outline->vector, own_returns)(outline, sweep, first_column * sweep->stride);
}
