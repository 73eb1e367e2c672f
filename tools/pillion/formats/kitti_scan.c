#include "tools/pillion/formats/kitti_scan.h"

#include <string.h>

#define MAX_RANGE_M 500.0F
#define TURN ((float)(2 * M_PI))
#define NEW_RING_RAD 1.5F /* within a ring the azimuth falls back only by rounding */
#define SEAM_RAD 0.02F
enum { MAX_RUNS = 80 };

/* Successive rows of one laser. They run anticlockwise from straight ahead, the highest laser first. */
struct run {
    int first, end;
    double level_m, rise_m; /* summed, so that far points, whose angles are the more exact, count for more */
};

struct point {
    float x, y, z, level_m;
};

static bool read_point(const float row[4], struct point *p)
{
    *p = (struct point){row[0], row[1], row[2] - (float)KITTI_BEAMS_ABOVE_ORIGIN_M, 0};
    if (!(fabsf(p->x) < MAX_RANGE_M && fabsf(p->y) < MAX_RANGE_M && fabsf(p->z) < MAX_RANGE_M))
        return false;
    p->level_m = sqrtf(p->x * p->x + p->y * p->y);
    return p->level_m > 0;
}

/* atan2 to within 0.001 degrees, from 0 to a turn, several times as fast as the library's. */
static float azimuth_of(struct point p)
{
    const float along = fabsf(p.x), across = fabsf(p.y);
    const float t = min_float(along, across) / max_float(along, across), t2 = t * t;
    float angle =
        t * (0.9998660F + t2 * (-0.3302995F + t2 * (0.1801410F + t2 * (-0.0851330F + t2 * 0.0208351F))));
    angle = across > along ? TURN / 4 - angle : angle;
    angle = p.x < 0 ? TURN / 2 - angle : angle;
    return p.y < 0 ? TURN - angle : angle;
}

static int find_runs(const float (*rows)[4], int count, struct run *runs)
{
    int found = 0;
    float last = 2 * TURN;
    for (int i = 0; i < count; i++) {
        struct point p;
        if (!read_point(rows[i], &p))
            continue;
        const float azimuth = azimuth_of(p);
        if (azimuth < last - NEW_RING_RAD) {
            if (found == MAX_RUNS)
                return -1;
            runs[found++] = (struct run){.first = i};
        }
        /* Rounding can put a ring's second point just behind the seam. */
        if (azimuth - last < TURN - SEAM_RAD)
            last = azimuth;
        runs[found - 1].end = i + 1;
        runs[found - 1].level_m += p.level_m;
        runs[found - 1].rise_m += p.z;
    }
    return found;
}

static float elevation_of(const struct run *run)
{
    return (float)atan2(run->rise_m, run->level_m);
}

static void learn_elevations(const struct run *runs, int count, struct kitti_rings *rings)
{
    const float least_step = (float)radians(0.05);
    rings->known = count == KITTI_RINGS;
    for (int ring = 0; ring < KITTI_RINGS; ring++) {
        /* By design the lower 32 are half a degree apart, and the upper 32 a third. */
        const double designed_deg = ring < 32 ? -24.33 + ring / 2.0 : -8.33 + (ring - 32) / 3.0;
        const float elevation =
            rings->known ? elevation_of(&runs[KITTI_RINGS - 1 - ring]) : (float)radians(designed_deg);
        rings->elevation_rad[ring] =
            ring ? max_float(elevation, rings->elevation_rad[ring - 1] + least_step) : elevation;
    }
}

static int nearest_ring(const struct kitti_rings *rings, float elevation)
{
    int ring = 0;
    while (ring < KITTI_RINGS - 1 &&
           2 * elevation > rings->elevation_rad[ring] + rings->elevation_rad[ring + 1])
        ring++;
    return ring;
}

/* The lasers do not fire on a common grid and the points are rounded, so a point whose pixel is taken goes
 * beside it. */
static int free_pixel(const struct sweep *sweep, int ring, float position)
{
    const int column = clamp_int((int)position, 0, KITTI_COLUMNS - 1);
    const int side = position - (float)column < 0.5F ? -1 : 1;
    const int choices[] = {column, column + side, column - side};
    for (int i = 0; i < COUNT_OF(choices); i++)
        if (choices[i] >= 0 && choices[i] < KITTI_COLUMNS &&
            sweep->range_m[choices[i] * KITTI_RINGS + ring] == 0)
            return choices[i] * KITTI_RINGS + ring;
    return -1;
}

/* The car is far larger than a bike, and its roof mirrors some beams to false points beside the rear doors.
 */
static bool is_on_car(struct point p)
{
    const bool body = p.x > -1.9F && p.x < 2.75F && fabsf(p.y) < 1.15F;
    const bool mirrored = p.x > -1.5F && p.x < -0.5F && fabsf(p.y) < 1.75F && p.z > -1.15F;
    return body || mirrored;
}

static int place_run(const float (*rows)[4], const struct run *run, int ring, struct sweep *sweep)
{
    int placed = 0;
    for (int i = run->first; i < run->end; i++) {
        struct point p;
        if (!read_point(rows[i], &p))
            continue;
        /* The rotor turns clockwise from straight behind. */
        const float share = 0.5F - azimuth_of(p) / TURN;
        const int pixel = free_pixel(sweep, ring, (share < 0 ? share + 1 : share) * KITTI_COLUMNS);
        if (pixel < 0)
            continue;
        sweep->x[pixel] = p.x;
        sweep->y[pixel] = p.y;
        sweep->z[pixel] = p.z;
        sweep->range_m[pixel] = is_on_car(p) ? SWEEP_OWN_RANGE : sqrtf(p.level_m * p.level_m + p.z * p.z);
        sweep->intensity[pixel] = rows[i][3] > 0 ? (uint8_t)(255 * min_float(rows[i][3], 1)) : 0;
        placed++;
    }
    return placed;
}

static void lay_out(const struct kitti_rings *rings, struct sweep *sweep)
{
    sweep->rings = sweep->stride = KITTI_RINGS;
    sweep->columns = KITTI_COLUMNS;
    sweep->azimuth_step_rad = TURN / KITTI_COLUMNS;
    memcpy(sweep->elevation_rad, rings->elevation_rad, sizeof rings->elevation_rad);
    for (int column = 0; column < KITTI_COLUMNS; column++) {
        const double share = (column + 0.5) / KITTI_COLUMNS;
        sweep->azimuth_rad[column] = (float)(M_PI - 2 * M_PI * share);
        sweep->time_s[column] = (float)(share * seconds(sweep->end_ns - sweep->start_ns));
    }
    memset(sweep->azimuth_offset_rad, 0, sizeof sweep->azimuth_offset_rad);
    memset(sweep->range_m, 0, (size_t)sweep_pixels(sweep) * sizeof *sweep->range_m);
    memset(sweep->intensity, 0, (size_t)sweep_pixels(sweep));
}

int kitti_scan_to_sweep(const float (*rows)[4], int count, struct kitti_rings *rings, struct sweep *sweep)
{
    struct run runs[MAX_RUNS];
    const int found = find_runs(rows, count, runs);
    if (found < 0)
        return -1;
    if (!rings->known)
        learn_elevations(runs, found, rings);
    lay_out(rings, sweep);
    int placed = 0;
    for (int i = 0; i < found; i++) {
        const int ring =
            found == KITTI_RINGS ? KITTI_RINGS - 1 - i : nearest_ring(rings, elevation_of(&runs[i]));
        placed += place_run(rows, &runs[i], ring, sweep);
    }
    return placed;
}
