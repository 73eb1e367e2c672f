#include "track/sighting.h"

#include <float.h>

enum { UPRIGHT_QUOTA = 10, FLAT_QUOTA = 3, EDGE_FIRINGS = 3, FEW_SAMPLES = 3 };

#define TALLEST_GLASS_M 0.6F
#define LONE_M 0.12F /* of roughness */
#define SAME_RANGE_M 0.4F

static bool runs_into_ground(const struct grid *grid, int pixel)
{
    const struct scan *scan = grid->scan;
    const int firing = grid->neighbours.firing;
    for (int other = pixel - firing; other <= pixel + firing; other += 2 * firing)
        if (other >= 0 && other < sweep_pixels(scan->sweep) && scan->label[other] == LABEL_GROUND &&
            fabsf(scan->sweep->range_m[other] - scan->sweep->range_m[pixel]) < SAME_RANGE_M)
            return true;
    return false;
}

static void find_surfaces(struct sighting *s, const struct grid *grid)
{
    const struct vec2 ray = vec2_unit(s->sensor);
    s->banked = 0;
    int smooth = 0, facing = 0, upright = 0, bodywork = 0, rough = 0, lone = 0;
    for (struct sample *sample = s->samples; sample < s->samples + s->count; sample++) {
        sample->normal_x = (float)ray.x;
        sample->normal_y = (float)ray.y;
        surface_find(sample, grid);
        upright += sample->surface != SURFACE_LEVEL;
        bodywork += sample->surface != SURFACE_LEVEL && sample->height_m < WINDOW_M;
        rough += sample->surface == SURFACE_ROUGH && sample->height_m < WINDOW_M;
        s->banked += s->cluster.points <= SIGHTING_POINTS && runs_into_ground(grid, sample->pixel);
        lone += sample->rough_m > LONE_M;
        smooth += sample->surface == SURFACE_SMOOTH;
        facing += sample->surface == SURFACE_SMOOTH &&
                  2 * fabs(sample->normal_x * ray.x + sample->normal_y * ray.y) > 1;
    }
    s->facing = (float)facing / (float)max_int(upright, 1);
    s->rough = (float)rough / (float)(bodywork + FEW_SAMPLES);
    s->lone = (float)lone / (float)max_int(s->count, 1);
    s->solid = facing >= 2 * FEW_SAMPLES && 4 * smooth > upright;
}

static float nearness_m(const struct sample *sample, struct vec2 ray)
{
    return (float)(sample->x * ray.x + sample->y * ray.y) - sample->rough_m;
}

/* A few drops may line up by chance, so the front of a solid body needs company. */
static void find_front(struct sighting *s)
{
    const struct vec2 ray = vec2_unit(s->sensor);
    const struct sample *const end = s->samples + s->count;
    float nearest_m = -FLT_MAX;
    s->front = s->count ? s->samples[0] : (struct sample){0};
    for (const struct sample *sample = s->samples; sample < end; sample++) {
        const float near_m = nearness_m(sample, ray);
        if (near_m < nearest_m || (s->solid && sample->surface != SURFACE_SMOOTH))
            continue;
        int company = s->solid ? 0 : FEW_SAMPLES;
        for (const struct sample *other = s->samples; other < end && company < FEW_SAMPLES; other++)
            company +=
                other->surface == SURFACE_SMOOTH && fabsf(nearness_m(other, ray) - near_m) < SAME_RANGE_M;
        if (company >= FEW_SAMPLES)
            nearest_m = near_m, s->front = *sample;
    }
}

/* outward is the step in pixels that leads away from the body. */
static void look_past(struct edge *edge, const struct scan *scan, int outward)
{
    const struct sweep *sweep = scan->sweep;
    const float range_m = sweep->range_m[edge->at.pixel];
    edge->open = edge->at.pixel % sweep->stride > 0; /* the body goes on below the lowest ring */
    for (int i = 1, pixel = edge->at.pixel + outward; i <= EDGE_FIRINGS; i++, pixel += outward) {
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

static void find_edges(struct sighting *s, const struct grid *grid)
{
    for (int side = 0; side < EDGES; side++) {
        struct edge *edge = &s->edges[side];
        const struct vec2 across =
            vec2_left(vec2_unit(vec2_sub((struct vec2){edge->at.x, edge->at.y}, s->sensor)));
        edge->at.normal_x = (float)across.x;
        edge->at.normal_y = (float)across.y;
        look_past(edge, grid->scan,
                  side == LEFT_EDGE ? grid->neighbours.leftward : -grid->neighbours.leftward);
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
static void look_over(struct sighting *s, const struct grid *grid)
{
    const struct sweep *sweep = grid->scan->sweep;
    const struct sample *top = s->samples;
    for (const struct sample *sample = top; sample < s->samples + s->count; sample++)
        top = sample->height_m > top->height_m ? sample : top;
    const int ring = top->pixel % sweep->stride;
    s->ring_gap_m = ring_gap_rad(sweep, ring) * s->range_m;

    float above_m = 0;
    for (int rings = 1; above_m < TALLEST_GLASS_M; rings++) {
        const int pixel = neighbour_above(&grid->neighbours, sweep, top->pixel, rings);
        above_m = pixel < 0 ? GRID_CEILING_M
                            : (sweep->elevation_rad[ring + rings] - sweep->elevation_rad[ring]) * s->range_m;
        if (pixel >= 0 && sweep->range_m[pixel] > s->range_m + LONGEST_BONNET_M)
            break;
    }
    s->over_m = s->cluster.top_m + above_m;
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
    look_over(s, grid);
    find_surfaces(s, grid);
    find_front(s);
    find_edges(s, grid);
}
