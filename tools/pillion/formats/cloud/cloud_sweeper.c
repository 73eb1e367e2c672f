#include "tools/pillion/formats/cloud/cloud_sweeper.h"

#include <stdlib.h>
#include <string.h>

#define TURN (2 * M_PI)
#define LONGEST_RAD radians(370)     /* staggered lasers reach past a turn, unless times show their offsets */
#define LEAST_STEP_RAD radians(0.02) /* less lies between two echoes of one firing */
#define GREATEST_STEP_RAD 0.1
#define MOST_SLIP 0.8F /* of a column, from where an echo's phase would put it */
enum { LEAST_ECHOES = 100, LEAST_COLUMNS = 8 };

/* Column c is at the phase first_rad + c step_rad. */
struct grid {
    double first_rad, last_rad, step_rad;
    int columns;
};

static void drop_ringless(struct cloud *cloud)
{
    int kept = 0;
    for (int i = 0; i < cloud->count; i++)
        if (cloud->echoes[i].ring != RINGS_NONE)
            cloud->echoes[kept++] = cloud->echoes[i];
    cloud->count = kept;
}

static int by_value(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

static int fullest_ring(const struct cloud *cloud)
{
    int counts[SWEEP_MAX_RINGS] = {0}, fullest = 0;
    for (const struct echo *echo = cloud->echoes; echo < cloud->echoes + cloud->count; echo++)
        fullest = ++counts[echo->ring] > counts[fullest] ? echo->ring : fullest;
    return fullest;
}

/* From one firing to the next: the mean of the fullest ring's steps that are near their median. Or 0. */
static double measure_step_rad(const struct cloud *cloud, float phases[SWEEP_MAX_COLUMNS])
{
    const int ring = fullest_ring(cloud);
    int count = 0, steps = 0;
    for (int i = 0; i < cloud->count && count < SWEEP_MAX_COLUMNS; i++)
        if (cloud->echoes[i].ring == ring)
            phases[count++] = cloud->echoes[i].phase_rad;
    qsort(phases, (size_t)count, sizeof *phases, by_value);
    for (int i = 1; i < count; i++)
        if (phases[i] - phases[i - 1] > LEAST_STEP_RAD)
            phases[steps++] = phases[i] - phases[i - 1];
    if (steps < LEAST_COLUMNS)
        return 0;
    qsort(phases, (size_t)steps, sizeof *phases, by_value);
    const float median = phases[steps / 2];
    double sum = 0, near = 0;
    for (int i = 0; i < steps; i++)
        if (fabsf(phases[i] - median) < median / 2) {
            sum += phases[i];
            near++;
        }
    return sum / near;
}

static struct grid lay_grid(const struct cloud *cloud, double step_rad, int stride)
{
    struct grid grid = {INFINITY, -INFINITY, step_rad, 0};
    for (const struct echo *echo = cloud->echoes; echo < cloud->echoes + cloud->count; echo++) {
        grid.first_rad = echo->phase_rad < grid.first_rad ? echo->phase_rad : grid.first_rad;
        grid.last_rad = echo->phase_rad > grid.last_rad ? echo->phase_rad : grid.last_rad;
    }
    const int room = min_int(SWEEP_MAX_COLUMNS, SWEEP_MAX_PIXELS / stride);
    const double span_rad = grid.last_rad - grid.first_rad,
                 kept_rad = span_rad > LONGEST_RAD ? TURN : span_rad;
    grid.step_rad *= fmax(ceil(kept_rad / step_rad / (room - 2)), 1);
    grid.columns = (int)lround(kept_rad / grid.step_rad) + 1;
    grid.first_rad = grid.last_rad - kept_rad;
    return grid;
}

static void clear_pixels(struct sweep *sweep)
{
    const size_t pixels = (size_t)sweep_pixels(sweep);
    float *const tables[] = {sweep->range_m, sweep->x, sweep->y, sweep->z};
    for (int i = 0; i < COUNT_OF(tables); i++)
        memset(tables[i], 0, pixels * sizeof(float));
    memset(sweep->intensity, 0, pixels);
}

/* Returns whether the pixel was empty. */
static bool put(struct sweep *sweep, int pixel, const struct echo *echo, float intensity_scale)
{
    const uint8_t intensity = (uint8_t)min_float(echo->intensity * intensity_scale, UINT8_MAX);
    const bool empty = sweep->range_m[pixel] == 0;
    if (!empty && (intensity == sweep->intensity[pixel] ? echo->range_m > sweep->range_m[pixel]
                                                        : intensity < sweep->intensity[pixel]))
        return false;
    sweep->range_m[pixel] = echo->range_m;
    sweep->x[pixel] = echo->x;
    sweep->y[pixel] = echo->y;
    sweep->z[pixel] = echo->z;
    sweep->intensity[pixel] = intensity;
    return empty;
}

/* Firings drift against the grid, and rounding each by itself would leave holes where they lie between two
 * columns. So an echo is counted on from its ring's last, until that has slipped too far. */
static int place_echoes(const struct cloud *cloud, const struct grid *grid, struct sweep *sweep)
{
    float slips[SWEEP_MAX_RINGS] = {0};
    const float scale = cloud->brightest <= 1 ? UINT8_MAX : 1;
    int placed = 0;
    for (const struct echo *echo = cloud->echoes; echo < cloud->echoes + cloud->count; echo++) {
        const double exact = (echo->phase_rad - grid->first_rad) / grid->step_rad;
        if (exact < -1)
            continue;
        int column = (int)lround(exact - slips[echo->ring]);
        column = fabs(exact - column) < MOST_SLIP ? column : (int)lround(exact);
        slips[echo->ring] = (float)(exact - column);
        placed +=
            put(sweep, clamp_int(column, 0, grid->columns - 1) * sweep->stride + echo->ring, echo, scale);
    }
    return placed;
}

static bool is_empty(const struct sweep *sweep, int column)
{
    for (int ring = 0; ring < sweep->rings; ring++)
        if (sweep->range_m[column * sweep->stride + ring] > 0)
            return false;
    return true;
}

static void move_column(struct sweep *sweep, int from, int to)
{
    const int stride = sweep->stride;
    float *const tables[] = {sweep->range_m, sweep->x, sweep->y, sweep->z};
    for (int i = 0; i < COUNT_OF(tables); i++)
        memcpy(tables[i] + to * stride, tables[i] + from * stride, (size_t)stride * sizeof(float));
    memcpy(sweep->intensity + to * stride, sweep->intensity + from * stride, (size_t)stride);
}

static void describe_columns(const struct grid *grid, const struct rotor *rotor, double rate_radps,
                             struct sweep *sweep)
{
    sweep->columns = 0;
    for (int column = 0; column < grid->columns; column++) {
        if (is_empty(sweep, column))
            continue;
        if (column != sweep->columns)
            move_column(sweep, column, sweep->columns);
        const double phase_rad = grid->first_rad + column * grid->step_rad;
        sweep->azimuth_rad[sweep->columns] =
            (float)wrap_angle(rotor->azimuth_rad + rotor->direction * phase_rad);
        sweep->time_s[sweep->columns++] = (float)(column * grid->step_rad / rate_radps);
    }
}

/* A stamp marks the driver's cut, and in a lean the beams there may meet only sky. So the cut is taken to be
 * where it last was, as far as the gap between the last echo and the first allows. Returns how far the rotor
 * turned from the cut to the first echo. */
static double follow_cut(struct cloud_sweeper *sweeper, const struct grid *grid, const struct rotor *rotor,
                         double gap_rad)
{
    const double first_rad = rotor->azimuth_rad + rotor->direction * grid->first_rad;
    double lead_rad = sweeper->stamp_is_end ? gap_rad : grid->first_rad;
    if (sweeper->has_cut)
        lead_rad = gap_rad / 2 + wrap_angle(rotor->direction * (first_rad - sweeper->cut_rad) - gap_rad / 2);
    lead_rad = clamp(lead_rad, 0, gap_rad);
    sweeper->cut_rad = first_rad - rotor->direction * lead_rad;
    sweeper->has_cut = true;
    return lead_rad;
}

/* Returns the rotor's rate. Without times, the cloud has taken a period or its share of one. */
static double time_sweep(struct cloud_sweeper *sweeper, const struct cloud *cloud, const struct grid *grid,
                         const struct rotor *rotor, int64_t stamp_ns)
{
    sweeper->timed = rotor->rate_radps > 0;
    sweeper->anchored = sweeper->timed && cloud->anchored;
    const double rate_radps = sweeper->timed
                                  ? rotor->rate_radps
                                  : fmax(grid->last_rad + grid->step_rad, TURN) / seconds(sweeper->period_ns);
    const double span_rad = grid->columns * grid->step_rad, gap_rad = fmax(TURN - span_rad, 0);
    double start_s = cloud->earliest_s + grid->first_rad / rate_radps;
    if (!sweeper->anchored) {
        const double lead_rad = follow_cut(sweeper, grid, rotor, gap_rad);
        start_s = (sweeper->stamp_is_end ? lead_rad - gap_rad - span_rad
                   : gap_rad > 0         ? lead_rad
                                         : grid->first_rad) /
                  rate_radps;
    }
    sweeper->sweep.start_ns = stamp_ns + nanoseconds(start_s);
    sweeper->sweep.end_ns = sweeper->sweep.start_ns + nanoseconds(span_rad / rate_radps);
    return rate_radps;
}

struct sweep *cloud_sweeper_add(struct cloud_sweeper *sweeper, struct cloud *cloud, int64_t stamp_ns)
{
    struct sweep *sweep = &sweeper->sweep;
    if (cloud->count < LEAST_ECHOES)
        return NULL;
    rings_assign(&sweeper->rings, cloud);
    drop_ringless(cloud);
    if (cloud->count < LEAST_ECHOES)
        return NULL;
    const struct rotor rotor = rotor_follow(&sweeper->memory, cloud, sweeper->rings.count);
    const double step_rad = measure_step_rad(cloud, sweeper->phases);
    if (step_rad == 0 || step_rad > GREATEST_STEP_RAD)
        return NULL;
    sweep->rings = sweeper->rings.count;
    sweep->stride = (sweep->rings + 7) / 8 * 8;
    const struct grid grid = lay_grid(cloud, step_rad, sweep->stride);
    sweep->columns = grid.columns;
    sweep->azimuth_step_rad = (float)grid.step_rad;
    memcpy(sweep->elevation_rad, sweeper->rings.elevation_rad, sizeof sweep->elevation_rad);
    memcpy(sweep->azimuth_offset_rad, rotor.offset_rad, sizeof sweep->azimuth_offset_rad);
    clear_pixels(sweep);
    sweeper->placed = place_echoes(cloud, &grid, sweep);
    const double rate_radps = time_sweep(sweeper, cloud, &grid, &rotor, stamp_ns);
    describe_columns(&grid, &rotor, rate_radps, sweep);
    return sweep->columns >= LEAST_COLUMNS ? sweep : NULL;
}
