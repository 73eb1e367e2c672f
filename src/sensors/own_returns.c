#include "sensors/own_returns.h"

#include <string.h>

struct own_outline own_outline_of(const struct bike_settings *bike, struct pose lidar, bool vector)
{
    const struct transform body_from_lidar = transform_from_pose(lidar);
    struct own_outline outline = {.half_length_m = (float)((bike->front_m + bike->rear_m) / 2),
                                  .half_width_m = (float)((bike->left_m + bike->right_m) / 2),
                                  .vector = vector};
    memcpy(outline.ahead, body_from_lidar.m[0], sizeof outline.ahead);
    memcpy(outline.left, body_from_lidar.m[1], sizeof outline.left);
    outline.ahead[3] -= (float)((bike->front_m - bike->rear_m) / 2);
    outline.left[3] -= (float)((bike->left_m - bike->right_m) / 2);
    return outline;
}

void own_returns_mark(const struct own_outline *outline, struct sweep *sweep, int first_column)
{
    KERNEL_PICK(outline->vector, own_returns)(outline, sweep, first_column * sweep->stride);
}
