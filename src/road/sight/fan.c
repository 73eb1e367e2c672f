#include "road/sight/fan.h"

#include "detect/fast_math.h"
#include "road/roadside_posts.h"

#define CAR_HEIGHT_M 1.5F
#define CAR_WIDTH_M 1.8F
#define NEXT_LANE_M 2.0

/* The upright plane along a bearing. */
struct slice {
    vec3s towards, up;           /* in the LiDAR's frame */
    float offset_m;              /* of the LiDAR along it */
    float to_top_m, to_bottom_m; /* how far a beam falls before it meets the car, and before it is under it */
};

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
    const double slope = vec3_dot(axis, left) / copysign(fmax(fabs(axis.z), 0.5), axis.z);
    const float height_m = (float)(lidar.z + slope * vec3_dot(lidar, left));
    const float slant_m = CAR_WIDTH_M / 2 * (float)fabs(slope);
    return (struct slice){in_lidar(stance, towards), in_lidar(stance, (struct vec3){0, 0, 1}),
                          (float)vec3_dot(lidar, towards), height_m - CAR_HEIGHT_M - slant_m,
                          height_m - POST_LOWEST_M + slant_m};
}

/* Each ring sweeps a cone about the LiDAR's axis. This cuts the cones with the slice. */
void fan_cut(struct fan *fan, const struct stance *stance, struct vec3 towards)
{
    const struct slice slice = slice_towards(stance, towards);
    const struct bike_settings *outline = &stance->outline;
    fan->near_m =
        (float)(NEXT_LANE_M + fabs(towards.x) * (towards.x > 0 ? outline->front_m : outline->rear_m) +
                fabs(towards.y) * (towards.y > 0 ? outline->left_m : outline->right_m));
    fan->count = 0;

    const float sign = slice.up.z < 0 ? -1 : 1; /* a LiDAR that hangs upside down has its rings in reverse */
    const float tilt = sign * slice.towards.z, up = sign * slice.up.z;
    const float scale = sign / max_float(sqrtf(tilt * tilt + up * up), 1e-3F);
    for (int i = 0; i < stance->rings; i++) {
        const int ring = sign > 0 ? i : stance->rings - 1 - i;
        const float sine = stance->ring_sine[ring] * scale, cosine = sqrtf(max_float(1 - sine * sine, 0));
        const float run = cosine * up + sine * tilt, fall = cosine * tilt - sine * up;
        const float per_fall = run / (fall == 0 ? 1e-9F : fall);
        const float top_m = slice.to_top_m * per_fall, bottom_m = slice.to_bottom_m * per_fall;
        const float until_m = max_float(top_m, bottom_m);
        if (cosine <= 0 || run <= 0 || until_m <= 0)
            continue;
        fan->beam[fan->count++] = (struct beam){
            ring,
            fast_atan2(run * slice.towards.y - fall * slice.up.y, run * slice.towards.x - fall * slice.up.x),
            slice.offset_m + min_float(top_m, bottom_m), slice.offset_m + until_m};
    }
}

float fan_reach_m(const struct fan *fan)
{
    float reach_m = 0;
    for (const struct beam *beam = fan->beam; beam < fan->beam + fan->count; beam++)
        if (beam->from_m <= max_float(reach_m, fan->near_m) && beam->until_m > beam->from_m)
            reach_m = max_float(reach_m, beam->until_m);
    return reach_m;
}
