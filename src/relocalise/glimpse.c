#include "relocalise/glimpse.h"

static void take_rays(struct glimpse *out, const struct scan *scan)
{
    const struct sweep *sweep = scan->sweep;
    out->ray_count = 0;
    for (int column = 0; column < sweep->columns; column += sweep->columns / GLIMPSE_RAYS + 1) {
        int farthest = column * sweep->stride;
        for (int pixel = farthest, end = pixel + sweep->rings; pixel < end; pixel++)
            farthest = sweep->range_m[pixel] > sweep->range_m[farthest] ? pixel : farthest;
        const double share = sweep->time_s[column] / seconds(sweep->end_ns - sweep->start_ns);
        const vec4s lidar = scan->scan_from_lidar[(int)clamp(share * SCAN_STEPS, 0, SCAN_STEPS)].col[3];
        if (sweep->range_m[farthest] > 0)
            out->rays[out->ray_count++] =
                (struct glimpsed_ray){{{lidar.x, lidar.y, lidar.z}}, scan_point(scan, farthest)};
    }
}

void glimpse_take(struct glimpse *out, const struct scan *scan, struct vec3 bike, double yaw_rad, bool vector)
{
    out->origin = scan->origin;
    out->bike = bike;
    KERNEL_PICK(vector, glimpse_fixtures)(out, scan, yaw_rad);
    take_rays(out, scan);
}
