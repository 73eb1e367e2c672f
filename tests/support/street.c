#include "support/street.h"

enum { COLUMNS = 2170, RINGS = 32 };

static const double LIDAR_M = 1.9, RANGE_M = 100;

struct street *street_open(void)
{
    static struct street street;
    street.count = 0;
    street.scan.sweep = &street.sweep;
    street.sweep.rings = street.sweep.stride = RINGS;
    street.sweep.columns = COLUMNS;
    street.sweep.end_ns = street.sweep.start_ns + 100 * NS_PER_MS;
    street.sweep.azimuth_step_rad = (float)(2 * M_PI / COLUMNS);
    for (int ring = 0; ring < RINGS; ring++)
        street.sweep.elevation_rad[ring] = (float)radians((ring - 23) * 4.0 / 3);
    for (int column = 0; column < COLUMNS; column++)
        street.sweep.azimuth_rad[column] = (float)(M_PI - 2 * M_PI * (column + 0.5) / COLUMNS);
    return &street;
}

void street_add(struct street *street, struct street_box box)
{
    if (street->count < STREET_MAX_BOXES)
        street->box[street->count++] = box;
}

void street_add_rail(struct street *street, double left_m, double bend_x, double radius_m)
{
    struct street_box box = {(bend_x - 30) / 2, left_m, 0, bend_x + 30, 0.1, 0.3, 0.8, LABEL_MAP};
    street_add(street, box);
    box.length = 4;
    for (int i = 0; bend_x + 4 * i < 60; i++) {
        box.heading = (4 * i + 2) / (radius_m - left_m);
        box.x = bend_x + (radius_m - left_m) * sin(box.heading);
        box.y = radius_m - (radius_m - left_m) * cos(box.heading);
        street_add(street, box);
    }
}

/* Narrows [span[0], span[1]] to where the ray is between two parallel planes. */
static void clip(double span[2], double from, double way, double low, double high)
{
    const double a = (low - from) / way, b = (high - from) / way;
    const double enter = a < b ? a : b, leave = a < b ? b : a;
    span[0] = enter > span[0] ? enter : span[0];
    span[1] = leave < span[1] ? leave : span[1];
}

static void cast_box(struct street *street, const struct street_box *box, struct vec3 lidar)
{
    struct scan *scan = &street->scan;
    const double c = cos(box->heading), s = sin(box->heading), dx = lidar.x - box->x, dy = lidar.y - box->y;
    for (int i = 0; i < COLUMNS * RINGS; i++) {
        double span[2] = {0, street->sweep.range_m[i]};
        clip(span, c * dy - s * dx, c * scan->y[i] - s * scan->x[i], -box->width / 2, box->width / 2);
        if (span[0] >= span[1])
            continue;
        clip(span, c * dx + s * dy, c * scan->x[i] + s * scan->y[i], -box->length / 2, box->length / 2);
        clip(span, lidar.z, scan->z[i], box->bottom, box->top);
        if (span[0] < span[1]) {
            street->sweep.range_m[i] = (float)span[0];
            scan->label[i] = (uint8_t)box->label;
        }
    }
}

/* Leaves each beam's direction in the scan's coordinates, and its range to the road. */
static void cast_road(struct street *street, struct quat attitude, double height_m)
{
    struct sweep *sweep = &street->sweep;
    struct scan *scan = &street->scan;
    const struct vec3 up = quat_rotate(attitude, (struct vec3){0, 0, 1});
    for (int column = 0; column < COLUMNS; column++) {
        const float azimuth = sweep->azimuth_rad[column];
        const struct vec3 out = quat_rotate(attitude, (struct vec3){cosf(azimuth), sinf(azimuth), 0});
        for (int ring = 0, i = column * RINGS; ring < RINGS; ring++, i++) {
            const float elevation = sweep->elevation_rad[ring];
            const struct vec3 way =
                vec3_add(vec3_scale(out, cosf(elevation)), vec3_scale(up, sinf(elevation)));
            const bool lands = -way.z * RANGE_M > height_m;
            scan->x[i] = (float)way.x, scan->y[i] = (float)way.y, scan->z[i] = (float)way.z;
            sweep->range_m[i] = (float)(lands ? -height_m / way.z : RANGE_M);
            scan->label[i] = lands ? LABEL_GROUND : LABEL_NONE;
        }
    }
}

struct scan *street_cast(struct street *street, struct report *report)
{
    struct report_ego *ego = &report->ego;
    struct scan *scan = &street->scan;
    const struct quat attitude = quat_from_euler((struct euler){ego->roll, 0, ego->yaw});
    ego->lidar[1] = -LIDAR_M * sin(ego->roll);
    ego->lidar[2] = LIDAR_M * cos(ego->roll);
    scan->origin =
        vec3_add((struct vec3){ego->x, ego->y, 0}, quat_rotate(attitude, (struct vec3){0, 0, LIDAR_M}));
    for (int step = 0; step <= SCAN_STEPS; step++)
        scan->scan_from_lidar[step] = isometry_from_pose((struct pose){attitude, {0, 0, 0}});
    cast_road(street, attitude, scan->origin.z);
    for (int i = 0; i < street->count; i++)
        cast_box(street, &street->box[i], scan->origin);
    for (int i = 0; i < COLUMNS * RINGS; i++) {
        const float range_m = street->sweep.range_m[i] *= scan->label[i] != LABEL_NONE;
        scan->x[i] *= range_m, scan->y[i] *= range_m, scan->z[i] *= range_m;
        scan->height_m[i] = scan->z[i] + (float)scan->origin.z;
    }
    report->t_ns += 100 * NS_PER_MS;
    report->status.valid = true;
    report->track_count = 0;
    return scan;
}
