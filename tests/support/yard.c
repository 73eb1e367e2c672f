#include "support/yard.h"

#include <string.h>

#include "support/unit.h"

#define REACH_M 100.0

struct yard *yard_open(void)
{
    static struct yard yard;
    memset(&yard, 0, offsetof(struct yard, hit));
    yard.lidar_m = 1.9;
    yard.rings = 32, yard.columns = 2170, yard.echoes = 1;
    yard.period_ns = 100 * NS_PER_MS;
    return &yard;
}

int yard_add(struct yard *yard, struct yard_box box)
{
    assert_true(yard->box_count < YARD_MAX_BOXES);
    yard->boxes[yard->box_count] = box;
    return yard->box_count++;
}

static double ground_z(const struct yard *yard, double x, double y)
{
    return yard->grade_x * x + yard->grade_y * y - yard->crest_per_m * x * x / 2;
}

static struct pose body_at(const struct yard *yard, double before_end_s)
{
    const double x = yard->x - yard->speed_mps * before_end_s;
    const struct euler attitude = {yard->lean_rad, -atan(yard->grade_x - yard->crest_per_m * x), 0};
    return (struct pose){quat_from_euler(attitude), {x, yard->y, ground_z(yard, x, yard->y)}};
}

static struct pose lidar_at(const struct yard *yard, double before_end_s)
{
    return pose_compose(body_at(yard, before_end_s), (struct pose){QUAT_IDENTITY, {0, 0, yard->lidar_m}});
}

struct scan *yard_blank(struct yard *yard)
{
    struct sweep *sweep = &yard->sweep;
    struct scan *scan = &yard->scan;
    const double period_s = seconds(yard->period_ns);
    sweep->start_ns = yard->t_ns;
    sweep->end_ns = yard->t_ns += yard->period_ns;
    sweep->rings = yard->rings, sweep->stride = (yard->rings + 7) / 8 * 8, sweep->columns = 0;
    sweep->azimuth_step_rad = (float)(2 * M_PI / max_int(yard->columns, 1));
    for (int ring = 0; ring < yard->rings; ring++)
        sweep->elevation_rad[ring] = (float)radians((ring * 31.0 / (yard->rings - 1) - 23) * 4 / 3);
    yard->x += yard->speed_mps * period_s;
    yard->world_from_body = body_at(yard, 0);
    const struct vec3 end = lidar_at(yard, 0).position;
    scan->sweep = sweep;
    scan->origin = (struct vec3){round(end.x), round(end.y), round(end.z)};
    for (int step = 0; step <= SCAN_STEPS; step++) {
        struct pose lidar = lidar_at(yard, period_s * (SCAN_STEPS - step) / SCAN_STEPS);
        lidar.position = vec3_sub(lidar.position, scan->origin);
        scan->scan_from_lidar[step] = isometry_from_pose(lidar);
    }
    return scan;
}

/* Returns its first pixel. */
static int add_column(struct yard *yard, double azimuth_rad, double time_s)
{
    struct sweep *sweep = &yard->sweep;
    const int first = sweep_pixels(sweep);
    assert_true(sweep->columns < SWEEP_MAX_COLUMNS && first + sweep->stride <= SWEEP_MAX_PIXELS);
    sweep->azimuth_rad[sweep->columns] = (float)azimuth_rad;
    sweep->time_s[sweep->columns++] = (float)time_s;
    for (int i = first; i < first + sweep->stride; i++) {
        sweep->range_m[i] = yard->scan.x[i] = yard->scan.y[i] = yard->scan.z[i] = yard->scan.height_m[i] = 0;
        yard->true_height_m[i] = 0;
        yard->scan.label[i] = LABEL_NONE;
        yard->hit[i] = YARD_SKY;
    }
    return first;
}

static void set_point(struct yard *yard, int pixel, struct vec3 in_world, double range_m)
{
    const struct vec3 point = vec3_sub(in_world, yard->scan.origin);
    yard->scan.x[pixel] = (float)point.x, yard->scan.y[pixel] = (float)point.y,
    yard->scan.z[pixel] = (float)point.z;
    yard->scan.label[pixel] = LABEL_NOVEL;
    yard->sweep.range_m[pixel] = (float)range_m;
    yard->true_height_m[pixel] = (float)(in_world.z - ground_z(yard, in_world.x, in_world.y));
}

static double range_to_ground(const struct yard *yard, struct vec3 from, struct vec3 way)
{
    /* The ray's height above the ground is a t^2 + b t + c. */
    const double a = yard->crest_per_m * way.x * way.x / 2, c = from.z - ground_z(yard, from.x, from.y);
    const double b = way.z - (yard->grade_x - yard->crest_per_m * from.x) * way.x - yard->grade_y * way.y;
    return b < 0 && b * b >= 4 * a * c ? 2 * c / (sqrt(b * b - 4 * a * c) - b) : INFINITY;
}

static double range_to_box(const struct yard *yard, const struct yard_box *box, double t_s, struct vec3 from,
                           struct vec3 way)
{
    const double x = box->x + box->vx * t_s, y = box->y + box->vy * t_s;
    const double centre[3] = {x - from.x, y - from.y, ground_z(yard, x, y) - from.z};
    const double half[3] = {box->length / 2, box->width / 2, box->top}, along[3] = {way.x, way.y, way.z};
    double enters = 0, leaves = INFINITY;
    for (int axis = 0; axis < 3 && enters < leaves; axis++) {
        const double ahead = copysign(half[axis], along[axis]);
        enters = fmax(enters, (centre[axis] - ahead) / along[axis]);
        leaves = fmin(leaves, (centre[axis] + ahead) / along[axis]);
    }
    return enters < leaves ? enters : INFINITY;
}

static void fire(struct yard *yard, double share)
{
    const double period_s = seconds(yard->period_ns), azimuth_rad = M_PI - 2 * M_PI * share;
    const double t_s = seconds(yard->sweep.start_ns) + share * period_s;
    const struct pose lidar = lidar_at(yard, (1 - share) * period_s);
    const struct vec3 out = quat_rotate(lidar.rotation, (struct vec3){cos(azimuth_rad), sin(azimuth_rad), 0});
    const struct vec3 up = quat_rotate(lidar.rotation, (struct vec3){0, 0, 1});
    for (int ring = 0, pixel = add_column(yard, azimuth_rad, share * period_s); ring < yard->rings;
         ring++, pixel++) {
        const float elevation_rad = yard->sweep.elevation_rad[ring];
        const struct vec3 way =
            vec3_add(vec3_scale(out, cosf(elevation_rad)), vec3_scale(up, sinf(elevation_rad)));
        double nearest_m = REACH_M;
        for (int box = YARD_GROUND; box < yard->box_count; box++) {
            const double range_m = box == YARD_GROUND
                                       ? range_to_ground(yard, lidar.position, way)
                                       : range_to_box(yard, &yard->boxes[box], t_s, lidar.position, way);
            if (range_m < nearest_m)
                nearest_m = range_m, yard->hit[pixel] = box;
        }
        if (yard->hit[pixel] != YARD_SKY)
            set_point(yard, pixel, vec3_add(lidar.position, vec3_scale(way, nearest_m)), nearest_m);
    }
    for (int echo = 1; echo < yard->echoes; echo++)
        add_column(yard, azimuth_rad, share * period_s);
}

struct scan *yard_cast(struct yard *yard)
{
    yard_blank(yard);
    for (int column = 0; column < yard->columns; column++)
        fire(yard, (column + 0.5) / yard->columns);
    return &yard->scan;
}

struct scan *yard_cast_labelled(struct yard *yard)
{
    struct scan *scan = yard_cast(yard);
    for (int i = 0; i < sweep_pixels(&yard->sweep); i++) {
        scan->height_m[i] = yard->true_height_m[i];
        if (scan->label[i] == LABEL_NOVEL && scan->height_m[i] < 0.25F)
            scan->label[i] = LABEL_GROUND;
    }
    return scan;
}

void yard_put(struct yard *yard, double x, double y, double height_m, enum label label)
{
    int pixel = sweep_pixels(&yard->sweep);
    while (pixel > 0 && yard->scan.label[pixel - 1] == LABEL_NONE)
        pixel--;
    if (pixel == sweep_pixels(&yard->sweep))
        add_column(yard, 0, seconds(yard->period_ns));
    set_point(yard, pixel, (struct vec3){x, y, height_m}, hypot(x - yard->x, y - yard->y));
    yard->scan.height_m[pixel] = (float)height_m;
    yard->scan.label[pixel] = (uint8_t)label;
}

void yard_put_line(struct yard *yard, double from_x, double from_y, double to_x, double to_y, double height_m)
{
    const int steps = max_int((int)lround(hypot(to_x - from_x, to_y - from_y) / 0.1), 1);
    for (int i = 0; i <= steps; i++)
        yard_put(yard, from_x + (to_x - from_x) * i / steps, from_y + (to_y - from_y) * i / steps, height_m,
                 LABEL_NOVEL);
}
