#include "road/sight/fan.h"

#include "road/roadside_posts.h"

#define CAR_HEIGHT_M 1.5F
#define CAR_WIDTH_M 1.8F
enum { NEXT_LANE_M = 2, STEEPEST_LEAN_DEG = 60 };

static vec3s in_lidar(const struct stance *stance, struct vec3 direction)
{
    const struct vec3 v = quat_rotate(quat_inverse(stance->bike_from_lidar.rotation), direction);
    return (vec3s){{(float)v.x, (float)v.y, (float)v.z}};
}

/* In a lean the LiDAR is to one side of the plane, and the rings slope across it and across the car. */
static struct slice slice_towards(const struct stance *stance, struct vec3 towards)
{
    const struct vec3 lidar = stance->bike_from_lidar.position, left = {-towards.y, towards.x, 0};
    const struct vec3 axis = quat_rotate(stance->bike_from_lidar.rotation, (struct vec3){0, 0, 1});
    const double slope =
        vec3_dot(axis, left) / copysign(fmax(fabs(axis.z), cos(radians(STEEPEST_LEAN_DEG))), axis.z);
    const float height_m = (float)(lidar.z + slope * vec3_dot(lidar, left));
    const float slant_m = CAR_WIDTH_M / 2 * (float)fabs(slope);
    return (struct slice){in_lidar(stance, towards), in_lidar(stance, (struct vec3){0, 0, 1}),
                          (float)vec3_dot(lidar, towards), height_m - CAR_HEIGHT_M - slant_m,
                          height_m - POST_LOWEST_M + slant_m};
}

void fan_cut(struct fan *fan, const struct stance *stance, struct vec3 towards, bool vector)
{
    const struct slice slice = slice_towards(stance, towards);
    const struct bike_settings *outline = &stance->outline;
    fan->near_m =
        (float)(NEXT_LANE_M + fabs(towards.x) * (towards.x > 0 ? outline->front_m : outline->rear_m) +
                fabs(towards.y) * (towards.y > 0 ? outline->left_m : outline->right_m));
    fan->rings = stance->rings;
    fan->upside_down = slice.up.z < 0;
    KERNEL_PICK(vector, cut_cones)(fan, &slice, stance->ring_sine);
}

float fan_reach_m(const struct fan *fan)
{
    float reach_m = 0;
    for (int i = 0; i < fan->rings; i++) {
        const int ring = fan->upside_down ? fan->rings - 1 - i : i;
        if (fan->from_m[ring] <= max_float(reach_m, fan->near_m) && fan->until_m[ring] > fan->from_m[ring])
            reach_m = max_float(reach_m, fan->until_m[ring]);
    }
    return reach_m;
}
