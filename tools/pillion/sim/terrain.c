#include "tools/pillion/sim/terrain.h"

#include <limits.h>

#include "tools/pillion/sim/memory.h"

enum { KNOT_M = 8, CACHE_SIDE = 256, PATCH_SIDE = 32, SAMPLE_M = 5, WAVES = 4 };

struct knot {
    int column, row;
    float z;
    float road_m2; /* the squared distance from the centre line, which a spline follows exactly */
};

/* The sixteen knots around one cell, kept together for the ray caster. */
struct patch {
    int column, row;
    float z[4][4], road_m2[4][4];
};

struct wave {
    double per_x, per_y, phase;
};

struct sim_terrain {
    const struct sim_road *road;
    SIM_LIST(struct xyz) samples; /* of the centre line */
    struct wave hills[WAVES], banks[WAVES];
    struct knot knots[CACHE_SIDE][CACHE_SIDE];
    struct patch patches[PATCH_SIDE][PATCH_SIDE];
};

static void draw_waves(struct wave *waves, double longest_m, struct sim_rng *rng)
{
    for (int i = 0; i < WAVES; i++) {
        const double per_m = 2 * M_PI / (longest_m * sim_uniform(rng, 0.45, 1));
        const double direction = M_PI * (i + sim_uniform(rng, 0, 1)) / WAVES;
        waves[i] =
            (struct wave){per_m * cos(direction), per_m * sin(direction), sim_uniform(rng, 0, 2 * M_PI)};
    }
}

/* From -1 to 1. */
static double sum_waves(const struct wave *waves, double x, double y)
{
    double sum = 0;
    for (int i = 0; i < WAVES; i++)
        sum += sin(waves[i].per_x * x + waves[i].per_y * y + waves[i].phase);
    return sum / WAVES;
}

struct sim_terrain *sim_terrain_create(const struct sim_road *road, struct sim_rng rng)
{
    struct sim_terrain *terrain = sim_allocate(1, sizeof *terrain);
    terrain->road = road;
    for (int i = 0; road->first_m + i * SAMPLE_M < road->last_m; i++) {
        const struct sim_road_point point = sim_road_at(road, road->first_m + i * SAMPLE_M, 0);
        SIM_APPEND(terrain->samples, ((struct xyz){point.x, point.y, point.z}));
    }
    draw_waves(terrain->hills, 500, &rng);
    draw_waves(terrain->banks, 110, &rng);
    /* Unused slots claim cell 0, 0, which belongs in the first. */
    terrain->knots[0][0].column = terrain->patches[0][0].column = INT_MAX;
    return terrain;
}

void sim_terrain_destroy(struct sim_terrain *terrain)
{
    if (terrain)
        free(terrain->samples.items);
    free(terrain);
}

/* The road's height, averaged so that its nearest stretch counts far the most. */
static double graded_height(const struct sim_terrain *terrain, double x, double y, double *road_m2)
{
    const double rounding_m = 14, far_m = 200;
    double sum = 0, weights = 0;
    *road_m2 = INFINITY;
    for (int i = 0; i < terrain->samples.count; i++) {
        const struct xyz *sample = &terrain->samples.items[i];
        const double distance_m2 = square(sample->x - x) + square(sample->y - y);
        const double weight = 1 / square(square(distance_m2 + square(rounding_m)));
        sum += weight * sample->z;
        weights += weight;
        *road_m2 = distance_m2 < *road_m2 ? distance_m2 : *road_m2;
        if (distance_m2 > square(far_m))
            i += (int)((sqrt(distance_m2) - far_m) / SAMPLE_M);
    }
    return sum / weights;
}

static const struct knot *knot_at(struct sim_terrain *terrain, int column, int row)
{
    struct knot *knot = &terrain->knots[(unsigned)row % CACHE_SIDE][(unsigned)column % CACHE_SIDE];
    if (knot->column != column || knot->row != row) {
        const struct scene_road *plan = terrain->road->plan;
        const double x = (double)column * KNOT_M, y = (double)row * KNOT_M;
        double road_m2;
        double z = graded_height(terrain, x, y, &road_m2) + plan->hills_m * sum_waves(terrain->hills, x, y);
        const double away = sim_ease((sqrt(road_m2) - terrain->road->kerb_m - KNOT_M) / 30);
        z += away * plan->banks_m * sum_waves(terrain->banks, x, y);
        *knot = (struct knot){column, row, (float)z, (float)road_m2};
    }
    return knot;
}

/* The patch under a place, and the weights of its knots there. */
static inline const struct patch *patch_at(struct sim_terrain *terrain, double x, double y,
                                           struct sim_spline *along_x, struct sim_spline *along_y)
{
    const double u = x / KNOT_M, v = y / KNOT_M;
    const int column = (int)u - (u < (int)u), row = (int)v - (v < (int)v);
    *along_x = sim_spline_at(u - column);
    *along_y = sim_spline_at(v - row);
    struct patch *patch = &terrain->patches[(unsigned)row % PATCH_SIDE][(unsigned)column % PATCH_SIDE];
    if (patch->column != column || patch->row != row) {
        patch->column = column;
        patch->row = row;
        for (int i = 0; i < 16; i++) {
            const struct knot *knot = knot_at(terrain, column - 1 + i % 4, row - 1 + i / 4);
            patch->z[i / 4][i % 4] = knot->z;
            patch->road_m2[i / 4][i % 4] = knot->road_m2;
        }
    }
    return patch;
}

static inline double weigh(const float knots[4][4], const double along_x[4], const double along_y[4])
{
    double columns[4];
    for (int i = 0; i < 4; i++)
        columns[i] = (knots[0][i] * along_y[0] + knots[1][i] * along_y[1]) +
                     (knots[2][i] * along_y[2] + knots[3][i] * along_y[3]);
    return (columns[0] * along_x[0] + columns[2] * along_x[2]) +
           (columns[1] * along_x[1] + columns[3] * along_x[3]);
}

struct sim_ground sim_ground_at(struct sim_terrain *terrain, double x, double y)
{
    struct sim_spline u, v;
    const struct patch *patch = patch_at(terrain, x, y, &u, &v);
    return (struct sim_ground){weigh(patch->z, u.value, v.value), weigh(patch->z, u.slope, v.value) / KNOT_M,
                               weigh(patch->z, u.value, v.slope) / KNOT_M};
}

bool sim_ground_is_paved(struct sim_terrain *terrain, double x, double y)
{
    struct sim_spline u, v;
    const struct patch *patch = patch_at(terrain, x, y, &u, &v);
    const double spline_excess_m2 = square(KNOT_M) / 3, sampling_excess_m2 = square(SAMPLE_M) / 12;
    return weigh(patch->road_m2, u.value, v.value) - spline_excess_m2 - sampling_excess_m2 <
           square(terrain->road->kerb_m + 0.3);
}

struct sim_attitude sim_ground_attitude(struct sim_ground ground, double heading)
{
    const double c = cos(heading), s = sin(heading);
    return (struct sim_attitude){atan(ground.slope_y * c - ground.slope_x * s),
                                 -atan(ground.slope_x * c + ground.slope_y * s), heading};
}

double sim_ground_trace(struct sim_terrain *terrain, struct xyz origin, struct xyz direction, double reach_m,
                        struct sim_ground *below)
{
    /* Each step goes to where the ray would meet ground that curves up this sharply, so it jumps no hill, and
     * the steps shrink quadratically at the end. */
    const double bend_per_m = 0.004, close_m = 1;
    double run_m = 0;
    for (int i = 0; i < 40; i++) {
        const double height_m = origin.z + run_m * direction.z - below->z;
        const double climb = direction.z - below->slope_x * direction.x - below->slope_y * direction.y;
        if (fabs(height_m) < -climb * close_m)
            return run_m - height_m / climb;
        if (height_m > 0)
            run_m += (climb + sqrt(climb * climb + 2 * bend_per_m * height_m)) / bend_per_m;
        else /* it was sharper still: go back */
            run_m = fmax(run_m / 2, run_m + height_m / fmax(-climb, 0.02));
        if (run_m > reach_m)
            break;
        *below = sim_ground_at(terrain, origin.x + run_m * direction.x, origin.y + run_m * direction.y);
    }
    return INFINITY;
}
