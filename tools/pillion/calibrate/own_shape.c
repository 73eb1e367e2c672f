#include "tools/pillion/calibrate/own_shape.h"

#include "sensors/cover.h"

#define OWN_SHARE 0.5    /* of a pixel's firings, that must end near for it to show the bike */
#define BLIND_SHARE 0.05 /* a pixel in which fewer end far sees nothing */
#define ROAD_M 0.3       /* what is lower is the road, which a low or tilted LiDAR always has near */
#define ROAD_SLOPE 0.1   /* a beam that falls by this much must have an echo */
#define STEADY_M 0.08
#define OPEN_DEG (-90.0)
#define ZENITH_DEG 90.0
#define LEAST_SPLIT_DEG 5

void own_shape_add(struct own_shape *shape, const struct sweep *sweep)
{
    shape->sweeps++;
    shape->rings = sweep->rings;
    for (int ring = 0; ring < sweep->rings; ring++)
        shape->elevation_rad[ring] = sweep->elevation_rad[ring];
    for (int column = 0; column < sweep->columns; column++) {
        if (column > 0 && sweep->time_s[column] == sweep->time_s[column - 1])
            continue;
        struct shape_pixel *pixel = shape->pixels[sector_of(sweep->azimuth_rad[column], SHAPE_DEGREES)];
        for (int i = column * sweep->stride, end = i + sweep->rings; i < end; i++, pixel++) {
            const struct vec3 point = vec3_of_floats(sweep_point(sweep, i));
            pixel->firings++;
            pixel->far += sweep->range_m[i] > 0;
            /* A pixel behind a cover is marked too, but has no point. */
            if (sweep->range_m[i] < 0 && vec3_dot(point, point) > square(0.1)) {
                pixel->near++;
                pixel->near_squares_m2 += vec3_dot(point, point);
                pixel->near_sum_m = vec3_add(pixel->near_sum_m, point);
            }
        }
    }
}

static bool is_mostly_near(const struct shape_pixel *pixel)
{
    return pixel->near > OWN_SHARE * pixel->firings;
}

static struct vec3 near_point(const struct shape_pixel *pixel, struct pose body_from_lidar)
{
    return pose_apply(body_from_lidar, vec3_scale(pixel->near_sum_m, 1.0 / pixel->near));
}

static bool shows_bike(const struct shape_pixel *pixel, struct pose body_from_lidar)
{
    return is_mostly_near(pixel) && near_point(pixel, body_from_lidar).z > ROAD_M;
}

/* At the rider's edge a pixel holds the road behind as well, and their mean is neither. */
static bool is_one_surface(const struct shape_pixel *pixel)
{
    const double mean_m = vec3_norm(pixel->near_sum_m) / pixel->near;
    return pixel->near_squares_m2 / pixel->near - square(mean_m) < square(STEADY_M);
}

struct own_extent own_shape_extent(const struct own_shape *shape, struct pose body_from_lidar)
{
    struct own_extent e = {0};
    for (int degree = 0; degree < SHAPE_DEGREES; degree++)
        for (int ring = 0; ring < shape->rings; ring++) {
            const struct shape_pixel *pixel = &shape->pixels[degree][ring];
            if (!shows_bike(pixel, body_from_lidar) || !is_one_surface(pixel))
                continue;
            const struct vec3 p = near_point(pixel, body_from_lidar);
            e = (struct own_extent){fmax(e.front_m, p.x), fmax(e.rear_m, -p.x), fmax(e.left_m, p.y),
                                    fmax(e.right_m, -p.y)};
        }
    return e;
}

/* The elevation below which no ring sees out. The sky has no echo either, so one of those rings must either
 * meet the bike or be aimed at the road. */
static double blind_top_deg(const struct own_shape *shape, int degree, struct pose body_from_lidar)
{
    const double azimuth = radians(degree + 0.5 - 180);
    bool blocked = false;
    int ring = 0;
    for (; ring < shape->rings; ring++) {
        const struct shape_pixel *pixel = &shape->pixels[degree][ring];
        const bool own = shows_bike(pixel, body_from_lidar);
        if (!own && pixel->far + pixel->near >= BLIND_SHARE * pixel->firings)
            break;
        const double level = cosf(shape->elevation_rad[ring]);
        const struct vec3 beam = {level * cos(azimuth), level * sin(azimuth),
                                  sinf(shape->elevation_rad[ring])};
        blocked |= own || quat_rotate(body_from_lidar.rotation, beam).z < -ROAD_SLOPE;
    }
    if (!blocked)
        return OPEN_DEG;
    return ring == shape->rings
               ? ZENITH_DEG
               : round(5 * degrees(shape->elevation_rad[ring - 1] + shape->elevation_rad[ring])) / 10;
}

/* A sector runs on while its top stays within the tolerance. Fails if that makes too many. */
static bool group(const double *top_deg, int first, double tolerance_deg, struct blind_sectors *out)
{
    struct blind_sector *sector = NULL;
    double lowest_deg = 0;
    out->count = 0;
    for (int i = 0; i < SHAPE_DEGREES; i++) {
        const int degree = (first + i) % SHAPE_DEGREES;
        const double top = top_deg[degree];
        if (top == OPEN_DEG || (sector && fmax(sector->top_deg, top) - fmin(lowest_deg, top) > tolerance_deg))
            sector = NULL;
        if (top == OPEN_DEG)
            continue;
        if (!sector) {
            if (out->count == MAX_BLIND_SECTORS)
                return false;
            sector = &out->sector[out->count++];
            *sector = (struct blind_sector){.from_deg = degree - 180, .top_deg = top};
            lowest_deg = top;
        }
        sector->to_deg = degree + 1 - 180;
        sector->top_deg = fmax(sector->top_deg, top);
        lowest_deg = fmin(lowest_deg, top);
    }
    return true;
}

void own_shape_blind_sectors(const struct own_shape *shape, struct pose body_from_lidar,
                             struct blind_sectors *out)
{
    double top_deg[SHAPE_DEGREES];
    int first = 0;
    for (int degree = 0; degree < SHAPE_DEGREES; degree++) {
        top_deg[degree] = blind_top_deg(shape, degree, body_from_lidar);
        first = top_deg[degree] == OPEN_DEG ? degree : first;
    }
    int tolerance_deg = LEAST_SPLIT_DEG;
    while (!group(top_deg, first, tolerance_deg, out) && tolerance_deg < 180)
        tolerance_deg *= 2;
}
