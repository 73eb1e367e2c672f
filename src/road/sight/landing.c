#include "road/sight/landing.h"

#include <stdlib.h>
#include <string.h>

#include "base/matrix.h"

#define LOWEST_LIDAR_M 0.1F /* on a bike that lies on its side */
#define PLANE_REACH_M 14
#define CREST_REACH_M 50
#define CREST_PRIOR_M 15 /* ground nearer than this says little of a crest */

enum { SECTOR_DEGREES = 10, PLANE_EVERY = 10, CREST_EVERY = 5, SHADOW_DEGREES = 2 };

/* z = base + slope . (x, y), in the scan frame. */
struct road_plane {
    float base_z, slope_x, slope_y;
};

void landing_init(struct landing *landing)
{
    for (int degree = 0; degree < SIGHT_DEGREES; degree++) {
        landing->cosine[degree] = (float)cos(radians(degree + SIGHT_HALF_DEGREE) - M_PI);
        landing->sine[degree] = (float)sin(radians(degree + SIGHT_HALF_DEGREE) - M_PI);
    }
}

static float height_over(struct road_plane plane, float x, float y, float z)
{
    return z - (plane.base_z + plane.slope_x * x + plane.slope_y * y);
}

/* Under the tyres and sloping with the bike. */
static struct road_plane plane_by_pose(const struct scan *scan, const struct report_ego *ego)
{
    const vec4s lidar = scan->scan_from_lidar[SCAN_STEPS].col[3];
    const double grade = -tan(clamp(ego->pitch, -1, 1));
    struct road_plane plane = {0, (float)(grade * cos(ego->yaw)), (float)(grade * sin(ego->yaw))};
    plane.base_z = height_over(plane, lidar.x, lidar.y, lidar.z) - (float)ego->lidar[2];
    return plane;
}

/* Least squares. The prior decides what no ground shows, as on a wet road. */
static struct road_plane fit_plane(const struct tally *tally, const struct scan *scan,
                                   struct road_plane prior)
{
    const struct sweep *sweep = scan->sweep;
    double normal[9] = {[0] = 2, [4] = 200, [8] = 200}, change[3] = {0};
    for (int degree = 0; degree < SIGHT_DEGREES; degree += PLANE_EVERY) {
        const int first = tally->column[degree] * sweep->stride;
        for (int i = first; first >= 0 && i < first + sweep->rings; i += sweep->rings / 16 + 1) {
            if (scan->label[i] != LABEL_GROUND || sweep->range_m[i] > PLANE_REACH_M)
                continue;
            const double row[3] = {1, scan->x[i], scan->y[i]};
            for (int k = 0; k < 9; k++)
                normal[k] += row[k / 3] * row[k % 3];
            for (int k = 0; k < 3; k++)
                change[k] += row[k] * height_over(prior, scan->x[i], scan->y[i], scan->z[i]);
        }
    }
    if (!matrix_solve(3, 1, normal, change))
        return prior;
    return (struct road_plane){prior.base_z + (float)change[0], prior.slope_x + (float)change[1],
                               prior.slope_y + (float)change[2]};
}

static float fit_crest(const struct tally *tally, const struct scan *scan, struct road_plane plane,
                       int middle)
{
    const struct sweep *sweep = scan->sweep;
    float drop = 0, weight = CREST_PRIOR_M * CREST_PRIOR_M * CREST_PRIOR_M * CREST_PRIOR_M;
    for (int side = -1; side <= 1; side += 2) {
        const int first = tally->column[wrap_degree(middle + side * CREST_EVERY / 2)] * sweep->stride;
        for (int i = first; first >= 0 && i < first + sweep->rings; i++) {
            const float range_m = sweep->range_m[i];
            const float square_m2 =
                scan->label[i] == LABEL_GROUND && range_m < CREST_REACH_M ? range_m * range_m : 0;
            drop -= square_m2 * height_over(plane, scan->x[i], scan->y[i], scan->z[i]);
            weight += square_m2 * square_m2;
        }
    }
    return drop / weight;
}

/* Each degree has the pose of its own moment, since a bike can roll by several degrees in a sweep. */
static void place_degree(struct landing *landing, const struct scan *scan, struct road_plane plane,
                         int degree, int column)
{
    const vec4s *pose = pose_of_column(scan, column)->col;
    float normal[3];
    for (int axis = 0; axis < 3; axis++)
        normal[axis] = pose[axis].z - plane.slope_x * pose[axis].x - plane.slope_y * pose[axis].y;
    landing->tilt[degree] = normal[0] * landing->cosine[degree] + normal[1] * landing->sine[degree];
    landing->up[degree] = normal[2];
    landing->height_m[degree] =
        max_float(height_over(plane, pose[3].x, pose[3].y, pose[3].z), LOWEST_LIDAR_M);
}

static void cast_shadows(struct landing *landing, const struct tally *tally)
{
    int spread = SHADOW_DEGREES;
    for (int ring = 0; ring < tally->rings; ring++)
        spread = max_int(spread, SHADOW_DEGREES + abs(tally->shift[ring]));
    float nearest_m[3 * SIGHT_DEGREES];
    for (int turn = 0; turn < 3; turn++)
        memcpy(nearest_m + turn * SIGHT_DEGREES, tally->nearest_m, sizeof tally->nearest_m);
    memcpy(landing->shadow_m, tally->nearest_m, sizeof landing->shadow_m);
    for (int aside = -spread; aside <= spread; aside++)
        for (int degree = 0; degree < SIGHT_DEGREES; degree++)
            landing->shadow_m[degree] =
                min_float(landing->shadow_m[degree], nearest_m[SIGHT_DEGREES + degree + aside]);
}

void landing_find(struct landing *landing, const struct tally *tally, const struct scan *scan,
                  const struct report_ego *ego, bool vector)
{
    const struct road_plane plane = fit_plane(tally, scan, plane_by_pose(scan, ego));
    for (int middle = 0; middle < SIGHT_DEGREES; middle += SECTOR_DEGREES) {
        const float crest_per_m = fit_crest(tally, scan, plane, middle);
        for (int aside = -SECTOR_DEGREES / 2; aside < SECTOR_DEGREES / 2; aside++)
            landing->crest_per_m[wrap_degree(middle + aside)] = crest_per_m;
    }
    for (int degree = 0; degree < SIGHT_DEGREES; degree++)
        place_degree(landing, scan, plane, degree, tally->column[degree]);
    landing->upside_down = landing->up[0] < 0;
    for (int ring = 0; ring < tally->rings; ring++) {
        const float elevation_rad = scan->sweep->elevation_rad[ring];
        KERNEL_PICK(vector, land_ring)(landing, ring, cosf(elevation_rad), sinf(elevation_rad));
    }
    cast_shadows(landing, tally);
}
