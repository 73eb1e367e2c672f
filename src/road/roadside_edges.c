#include "road/roadside_edges.h"

enum { KERB_LEAST_STEPS = 3, KERB_MAX_POINTS = 24 };

static const float STRAIGHT_M = 0.12F; /* most that an edge's points stray from its chord */
static const float LONGEST_M = 6,
                   SHORTEST_M = 1;      /* a bend is not straight for longer, nor a post for that long */
static const float VAGUEST_RAD = 0.03F; /* leaves line up by chance as well as this */
static const float STEEPEST_RING_DEG =
    9; /* a steeper one crosses a kerb in too short a stretch for a direction */

struct line_fit fit_line(const vec2s *points, int count)
{
    float x = 0, y = 0, xx = 0, xy = 0, yy = 0;
    for (int i = 0; i < count; i++) {
        const float dx = points[i].x - points[0].x, dy = points[i].y - points[0].y;
        x += dx, y += dy;
        xx += dx * dx, xy += dx * dy, yy += dy * dy;
    }
    const float share = 1 / (float)count;
    x *= share, y *= share;
    xx = xx * share - x * x, xy = xy * share - x * y, yy = yy * share - y * y;
    const float mean = (xx + yy) / 2, spread = sqrtf((xx - yy) * (xx - yy) / 4 + xy * xy);
    const vec2s axis = xx > yy ? (vec2s){{mean + spread - yy, xy}} : (vec2s){{xy, mean + spread - xx}};
    const float norm = sqrtf(axis.x * axis.x + axis.y * axis.y);
    return (struct line_fit){{{points[0].x + x, points[0].y + y}},
                             norm > 0 ? (vec2s){{axis.x / norm, axis.y / norm}} : (vec2s){{1, 0}},
                             sqrtf(max_float(mean + spread, 0)),
                             sqrtf(max_float(mean - spread, 0))};
}

static void add_edge(struct edges *edges, const vec2s *points, int count, float noise_m, bool vehicle)
{
    const struct line_fit fit = fit_line(points, count);
    /* Behind the bike its own track tells more, and far aside things follow other roads. */
    const bool useful = fit.centre.x > -10 && fabsf(fit.centre.y) < 15 + fit.centre.x / 2;
    const float sigma_rad = (noise_m + fit.across_m) / (fit.along_m * sqrtf((float)count));
    if (useful && edges->count < MAX_EDGES && sigma_rad < VAGUEST_RAD)
        edges->edge[edges->count++] = (struct edge){fit.centre, fit.direction, sigma_rad, vehicle, 0};
}

/* Where to cut a stretch: at its corner, or else in the middle if it is long. 0 if it is one edge. */
static int cut_of(const vec2s *points, int count, float length_m)
{
    const vec2s a = points[0], b = points[count - 1];
    float worst = STRAIGHT_M * length_m;
    int cut = length_m > LONGEST_M && count > 5 ? count / 2 : 0;
    for (int i = 1; i + 1 < count; i++) {
        const float off = fabsf((points[i].y - a.y) * (b.x - a.x) - (points[i].x - a.x) * (b.y - a.y));
        if (off > worst) {
            worst = off;
            cut = i;
        }
    }
    return cut;
}

void edges_from_outline(struct edges *edges, const vec2s *outline, int count, bool vehicle)
{
    /* The shorter part of each cut is the one recursed into, which keeps the depth logarithmic. */
    while (count >= 4) {
        const float length_m = sqrtf(glms_vec2_distance2(outline[0], outline[count - 1]));
        if (length_m < SHORTEST_M)
            return;
        const int cut = cut_of(outline, count, length_m);
        if (cut == 0) {
            add_edge(edges, outline, count, ONE_RANGE_SD_M, vehicle);
            return;
        }
        if (cut < count / 2) {
            edges_from_outline(edges, outline, cut + 1, vehicle);
            outline += cut;
            count -= cut;
        } else {
            edges_from_outline(edges, outline + cut, count - cut, vehicle);
            count = cut + 1;
        }
    }
}

/* Follows one ring's range from a pixel for as long as it keeps stepping the same way. `steps` begins at that
 * pixel's column, and `bit` is the ring's. Returns the number of steps. */
static int count_steps(const struct sweep *sweep, int pixel, const uint8_t *steps, unsigned bit)
{
    const float *range_m = sweep->range_m + pixel;
    const bool outward = range_m[sweep->stride] > range_m[0];
    int count = 0;
    for (; steps[count] & bit && (range_m[sweep->stride] > range_m[0]) == outward; range_m += sweep->stride)
        count++;
    return count;
}

/* On a bank the range changes all along a ring. Either side of a kerb it hardly does. */
static bool is_level_beside(const struct sweep *sweep, int pixel, int columns, float step_m)
{
    const int other = pixel + columns * sweep->stride;
    return other >= 0 && other < sweep_pixels(sweep) &&
           fabsf(sweep->range_m[other] - sweep->range_m[pixel]) < step_m;
}

/* The first and last returns lie on the road and on the pavement; those between are on the kerb's face. */
static void add_kerb(struct edges *edges, const struct scan *scan, const struct posts *posts, int pixel,
                     int steps)
{
    const int stride = scan->sweep->stride, count = steps - 1;
    const float rise_m = fabsf(scan->z[pixel + steps * stride] - scan->z[pixel]);
    const float step_m =
        fabsf(scan->sweep->range_m[pixel + steps * stride] - scan->sweep->range_m[pixel]) / (float)steps;
    if (count > KERB_MAX_POINTS || rise_m < 3 * ONE_RANGE_SD_M || rise_m > POST_LOWEST_M ||
        !is_level_beside(scan->sweep, pixel, -3, step_m) ||
        !is_level_beside(scan->sweep, pixel + steps * stride, 3, step_m))
        return;
    vec2s face[KERB_MAX_POINTS];
    for (int i = 0; i < count; i++) {
        const int at = pixel + (i + 1) * stride;
        face[i] = frame2_apply(posts->bike_from_scan, (vec2s){{scan->x[at], scan->y[at]}});
    }
    /* The beams run nearly along a kerb, so less of their noise lies across it. */
    if (glms_vec2_distance(face[0], face[count - 1]) > SHORTEST_M / 2)
        add_edge(edges, face, count, ONE_RANGE_SD_M / 2, false);
}

/* Among the rings that `rings` has a bit for, from first_ring on. */
static void add_kerbs(struct edges *edges, const struct scan *scan, const struct posts *posts,
                      const uint8_t *steps, int first_ring, unsigned rings)
{
    int next[KERNEL_LANES] = {0}; /* by ring: the column ahead from which it has not been followed */
    for (int i = 0; i + KERB_LEAST_STEPS < posts->ahead_count; i++) {
        for (unsigned open = rings & steps[i] & steps[i + 1] & steps[i + 2]; open; open &= open - 1) {
            const int lane = __builtin_ctz(open),
                      pixel = posts->ahead[i] * scan->sweep->stride + first_ring + lane;
            if (i < next[lane])
                continue;
            const int count = count_steps(scan->sweep, pixel, steps + i, 1U << lane);
            if (count >= KERB_LEAST_STEPS)
                add_kerb(edges, scan, posts, pixel, count);
            next[lane] = i + count;
        }
    }
}

void edges_from_kerbs(struct edges *edges, const struct scan *scan, const struct posts *posts,
                      const struct report_ego *ego, bool vector)
{
    const struct sweep *sweep = scan->sweep;
    const float height_m = max_float((float)ego->lidar[2], POST_LOWEST_M);
    const float tilt_per_m = 2 * fabsf(sinf((float)ego->roll)) / height_m; /* twice what the lean explains */
    for (int first = 0; first < sweep->rings; first += KERNEL_LANES) {
        unsigned rings = 0;
        for (int ring = first; ring < min_int(first + KERNEL_LANES, sweep->rings); ring++)
            rings |= (unsigned)(sweep->elevation_rad[ring] >= -glm_rad(STEEPEST_RING_DEG) &&
                                sweep->elevation_rad[ring] <= 0)
                     << (ring - first);
        if (!rings)
            continue;
        uint8_t steps[SWEEP_MAX_COLUMNS];
        KERNEL_PICK(vector, find_kerb_steps)(scan, posts, first, tilt_per_m, steps);
        add_kerbs(edges, scan, posts, steps, first, rings);
    }
}
