#include "track/sighting.h"

#include <float.h>

enum { UPRIGHT_QUOTA = 10, FLAT_QUOTA = 3, MOST_BASELINE_COLUMNS = 64, EDGE_COLUMNS = 3 };

#define BASELINE_M 0.15F   /* to either side, for a normal: several times the noise of a range */
#define GRAZING_RATIO 10.F /* a surface seen at 6 degrees spreads its returns this much */
#define BENT_M 0.05F       /* off the chord, for a smooth surface; and so much more per metre of chord: */
#define BENT_PER_M 0.05F
#define FACING_COSINE 0.5F
#define RING_BASELINE_M 0.1F /* from ring to ring, for a slope */
#define LEVEL_RUN_M 0.2F     /* a level surface recedes by this from the ring below, */
#define LEVEL_SLOPE 0.4F     /* and rises less steeply than a windscreen */
#define LONGEST_BONNET_M 3.0F
#define TALLEST_GLASS_M 0.6F
#define SAME_RANGE_M 0.4F

static bool stands(const struct scan *scan, int pixel)
{
    return pixel >= 0 && pixel < sweep_pixels(scan->sweep) && scan->label[pixel] != LABEL_NONE &&
           scan->label[pixel] != LABEL_GROUND;
}

/* A second echo takes a column of its own. */
static int columns_per_firing(const struct sweep *sweep)
{
    const float *azimuth_rad = &sweep->azimuth_rad[sweep->columns / 2];
    return sweep->columns > 4 && (azimuth_rad[0] == azimuth_rad[1] || azimuth_rad[0] == azimuth_rad[-1]) ? 2
                                                                                                         : 1;
}

static float ring_gap_rad(const struct sweep *sweep, int ring)
{
    const int next = min_int(ring + 1, sweep->rings - 1);
    return max_float(sweep->elevation_rad[next] - sweep->elevation_rad[max_int(next - 1, 0)], FLT_EPSILON);
}

/* Judged against a ring below; the lowest rings have none, and take one above. */
static bool is_level(const struct scan *scan, int pixel)
{
    const struct sweep *sweep = scan->sweep;
    const int ring = pixel % sweep->stride;
    const int rings =
        1 + (int)min_float(RING_BASELINE_M / (ring_gap_rad(sweep, ring) * sweep->range_m[pixel]),
                           (float)(sweep->rings / 4));
    const int lower = ring >= rings ? pixel - rings : pixel, upper = lower + rings;
    if (!stands(scan, lower) || !stands(scan, upper))
        return false;
    const float run_m = sweep->range_m[upper] - sweep->range_m[lower];
    return run_m > LEVEL_RUN_M && run_m < 2 && scan->z[upper] - scan->z[lower] < LEVEL_SLOPE * run_m;
}

/* firing is the step in pixels from one firing to the next. */
static void find_normal(struct sample *sample, const struct scan *scan, int firing)
{
    const float spacing_m = scan->sweep->range_m[sample->pixel] * scan->sweep->azimuth_step_rad + FLT_EPSILON;
    const int firings = max_int((int)min_float(BASELINE_M / spacing_m + 0.5F, MOST_BASELINE_COLUMNS), 1),
              step = firings * firing;
    const float baseline_m = (float)firings * spacing_m;
    const int here = sample->pixel, before = here - step, after = here + step;
    if (is_level(scan, here)) {
        sample->surface = SURFACE_LEVEL;
        return;
    }
    if (!stands(scan, before) || !stands(scan, after))
        return;
    const float dx = scan->x[after] - scan->x[before], dy = scan->y[after] - scan->y[before];
    const float chord_m = sqrtf(dx * dx + dy * dy);
    const float off_x = (scan->x[after] + scan->x[before]) / 2 - scan->x[here],
                off_y = (scan->y[after] + scan->y[before]) / 2 - scan->y[here];
    /* A step in range has a long chord too, but its middle return lies at one end. */
    if (chord_m < baseline_m || chord_m > 2 * GRAZING_RATIO * baseline_m ||
        fabsf(off_x * dy - off_y * dx) > (BENT_M + BENT_PER_M * min_float(chord_m, 1)) * chord_m ||
        fabsf(off_x * dx + off_y * dy) > chord_m * chord_m / 4)
        return;
    sample->surface = SURFACE_SMOOTH;
    sample->normal_x = -dy / chord_m;
    sample->normal_y = dx / chord_m;
}

static void find_normals(struct sighting *s, const struct scan *scan, struct vec2 ray)
{
    const int firing = columns_per_firing(scan->sweep) * scan->sweep->stride;
    int smooth = 0, facing = 0, upright = 0;
    for (struct sample *sample = s->samples; sample < s->samples + s->count; sample++) {
        sample->normal_x = (float)ray.x;
        sample->normal_y = (float)ray.y;
        find_normal(sample, scan, firing);
        upright += sample->surface != SURFACE_LEVEL;
        smooth += sample->surface == SURFACE_SMOOTH;
        facing += sample->surface == SURFACE_SMOOTH &&
                  fabs(sample->normal_x * ray.x + sample->normal_y * ray.y) > FACING_COSINE;
    }
    s->smooth = (float)smooth / (float)max_int(upright, 1);
    s->facing = (float)facing / (float)max_int(upright, 1);
}

/* outward is the step in pixels that leads away from the body. */
static void look_past(struct edge *edge, const struct scan *scan, int outward, int columns)
{
    const struct sweep *sweep = scan->sweep;
    const float range_m = sweep->range_m[edge->at.pixel];
    edge->open = edge->at.pixel % sweep->stride > 0; /* the body goes on below the lowest ring */
    for (int i = 1, pixel = edge->at.pixel + outward; i <= columns; i++, pixel += outward) {
        if (pixel < 0 || pixel >= sweep_pixels(sweep)) {
            edge->open = false;
            return;
        }
        const float beyond_m = sweep->range_m[pixel] - range_m;
        edge->open &=
            sweep->range_m[pixel] == 0 || beyond_m > SAME_RANGE_M || scan->label[pixel] == LABEL_STRAY;
        edge->grounded |= scan->label[pixel] == LABEL_GROUND && fabsf(beyond_m) < 2 * SAME_RANGE_M;
    }
}

static void find_edges(struct sighting *s, const struct scan *scan)
{
    const struct sweep *sweep = scan->sweep;
    const int echoes = columns_per_firing(sweep), middle = sweep->columns / 2;
    const double turned_rad =
        wrap_angle(sweep->azimuth_rad[min_int(middle + 2, sweep->columns - 1)] - sweep->azimuth_rad[middle]);
    const bool upright = isometry_apply(&scan->scan_from_lidar[0], (vec3s){{0, 0, 1}}).z >
                         isometry_apply(&scan->scan_from_lidar[0], (vec3s){{0, 0, 0}}).z;
    const int leftward = (turned_rad > 0) == upright ? sweep->stride : -sweep->stride;
    for (int side = 0; side < EDGES; side++) {
        struct edge *edge = &s->edges[side];
        const struct vec2 across =
            vec2_left(vec2_unit(vec2_sub((struct vec2){edge->at.x, edge->at.y}, s->sensor)));
        edge->at.normal_x = (float)across.x;
        edge->at.normal_y = (float)across.y;
        look_past(edge, scan, side == LEFT_EDGE ? leftward : -leftward, EDGE_COLUMNS * echoes);
    }
}

/* A cell's claim on the samples. Close by, most cells are of a roof, which says nothing of motion. */
static int quota_of(const struct cell *cell)
{
    return min_int(cell->points, cell->high_m - cell->low_m > LEVEL_RUN_M ? UPRIGHT_QUOTA : FLAT_QUOTA);
}

/* Returns the cells' quotas, summed. */
static int find_mean(struct sighting *s, const struct grid *grid, const int16_t *next_cell, int first_cell)
{
    int quota = 0;
    s->mean = (struct vec2){0, 0};
    s->time_s = 0;
    s->fixed_cells = 0;
    for (int i = first_cell; i != GRID_END; i = next_cell[i]) {
        const struct cell *cell = &grid->cells[i];
        const float share = (float)cell->points / (float)s->cluster.points;
        s->mean = vec2_towards(s->mean, (struct vec2){cell->x, cell->y}, share);
        s->time_s += share * cell->time_s;
        s->fixed_cells += cell->fixed;
        quota += quota_of(cell);
    }
    return quota;
}

static struct sample sample_at(const struct sighting *s, const struct scan *scan, int pixel,
                               struct vec2 velocity)
{
    const struct sweep *sweep = scan->sweep;
    const double late_s =
        sweep->time_s[pixel / sweep->stride] - seconds(sweep->end_ns - sweep->start_ns) - s->time_s;
    return (struct sample){.x = (float)(scan->x[pixel] - s->mean.x - velocity.x * late_s),
                           .y = (float)(scan->y[pixel] - s->mean.y - velocity.y * late_s),
                           .height_m = scan->height_m[pixel],
                           .pixel = pixel};
}

/* One walk through the returns draws the samples and finds the outermost two. */
static void walk_returns(struct sighting *s, const struct grid *grid, const int16_t *next_cell, int quota,
                         struct vec2 velocity)
{
    const struct scan *scan = grid->scan;
    const struct vec2 ray = vec2_unit(vec2_scale(s->sensor, -1));
    const float ux = (float)ray.x, uy = (float)ray.y;
    const float rate =
        s->cluster.points <= SIGHTING_POINTS ? SIGHTING_POINTS : (float)SIGHTING_POINTS / (float)quota;
    float credit = 1, outermost[EDGES] = {-FLT_MAX, -FLT_MAX};
    int outer[EDGES] = {0};
    s->count = 0;
    for (int i = s->cluster.first_cell; i != GRID_END; i = next_cell[i]) {
        const struct cell *cell = &grid->cells[i];
        const float gain = min_float(rate * (float)quota_of(cell) / (float)cell->points, 1);
        const struct vec2 eye =
            vec2_towards(vec2_add(s->mean, s->sensor), velocity, cell->time_s - s->time_s);
        for (int point = cell->first_point; point != GRID_END; point = grid->points[point].next) {
            const int pixel = grid->points[point].pixel;
            if (pixel < 0)
                continue;
            const float dx = scan->x[pixel] - (float)eye.x, dy = scan->y[pixel] - (float)eye.y;
            const float across = dy * ux - dx * uy,
                        bearing = across / (fabsf(dx * ux + dy * uy) + fabsf(across) + FLT_MIN);
            if (bearing > outermost[LEFT_EDGE])
                outermost[LEFT_EDGE] = bearing, outer[LEFT_EDGE] = pixel;
            if (-bearing > outermost[RIGHT_EDGE])
                outermost[RIGHT_EDGE] = -bearing, outer[RIGHT_EDGE] = pixel;
            if (credit >= 1 && s->count < SIGHTING_POINTS) {
                s->samples[s->count++] = sample_at(s, scan, pixel, velocity);
                credit--;
            }
            credit += gain;
        }
    }
    for (int side = 0; side < EDGES; side++)
        s->edges[side] = (struct edge){.at = sample_at(s, scan, outer[side], velocity)};
}

/* Glass and dark paint answer nothing, so a silent ray may have met the body. */
static void look_over(struct sighting *s, const struct sweep *sweep)
{
    const struct sample *top = s->samples;
    for (const struct sample *sample = top; sample < s->samples + s->count; sample++)
        top = sample->height_m > top->height_m ? sample : top;
    const int ring = top->pixel % sweep->stride;
    const float *elevation_rad = sweep->elevation_rad;
    int over = ring + 1;
    while (over < sweep->rings && sweep->range_m[top->pixel + over - ring] < s->range_m + LONGEST_BONNET_M &&
           (elevation_rad[over] - elevation_rad[ring]) * s->range_m < TALLEST_GLASS_M)
        over++;
    s->ring_gap_m = ring_gap_rad(sweep, ring) * s->range_m;
    s->over_m =
        s->cluster.top_m +
        (over < sweep->rings ? (elevation_rad[over] - elevation_rad[ring]) * s->range_m : GRID_CEILING_M);
}

void sighting_gather(struct sighting *sighting, const struct grid *grid, const int16_t *next_cell,
                     int first_cell, struct vec2 velocity_mps)
{
    struct sighting *s = sighting;
    const struct scan *scan = grid->scan;
    s->cluster = cluster_describe(grid, next_cell, first_cell);
    const int quota = find_mean(s, grid, next_cell, first_cell);
    const double share = 1 + s->time_s / seconds(scan->sweep->end_ns - scan->sweep->start_ns);
    const vec3s lidar = isometry_apply(&scan->scan_from_lidar[(int)clamp(share * SCAN_STEPS, 0, SCAN_STEPS)],
                                       (vec3s){{0, 0, 0}});
    s->sensor = vec2_sub((struct vec2){lidar.x, lidar.y}, s->mean);
    s->range_m = max_float((float)vec2_norm(s->sensor), GRID_PITCH_M);
    s->spacing_m = max_float(s->range_m * scan->sweep->azimuth_step_rad, FLT_EPSILON);
    walk_returns(s, grid, next_cell, quota, velocity_mps);
    look_over(s, scan->sweep);
    find_normals(s, scan, vec2_unit(s->sensor));
    find_edges(s, scan);
}
