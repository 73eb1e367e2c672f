#include "embed/sweep_builder.h"

#include <string.h>

#include "sensors/datagram.h"

#define LONGEST_SWEEP_NS (250 * NS_PER_MS)
#define MAX_RANGE_M 500.0F
#define LEAST_STEP_RAD 1e-4
#define GREATEST_STEP_RAD 0.1
enum { OFFSET_SAMPLES = 32 };

bool sweep_builder_begin(struct sweep_builder *builder, int64_t start_ns, int rings,
                         const float *elevation_rad, struct pillion_error *error)
{
    struct sweep *sweep = &builder->sweep;
    builder->open = false;
    if (start_ns < 0 || start_ns > DATAGRAM_LATEST_NS - LONGEST_SWEEP_NS)
        return error_set(error, "a sweep's start must be from 0 to 2^62 ns");
    if (rings < 1 || rings > SWEEP_MAX_RINGS)
        return error_set(error, "a sweep has %d rings; expected 1 to %d", rings, SWEEP_MAX_RINGS);
    for (int ring = 0; ring < rings; ring++)
        if (!(fabsf(elevation_rad[ring]) < M_PI / 2) ||
            (ring > 0 && elevation_rad[ring] <= elevation_rad[ring - 1]))
            return error_set(
                error, "ring %d: elevations must rise, and lie within a quarter turn of level, in radians",
                ring);
    sweep->start_ns = sweep->end_ns = start_ns;
    sweep->rings = rings;
    sweep->stride = (rings + 7) / 8 * 8;
    sweep->columns = 0;
    memcpy(sweep->elevation_rad, elevation_rad, (size_t)rings * sizeof *elevation_rad);
    builder->open = true;
    return true;
}

static bool run_on_to(struct sweep_builder *builder, int64_t t_ns, struct pillion_error *error)
{
    struct sweep *sweep = &builder->sweep;
    if (!builder->open)
        return error_set(error, "no sweep is in progress");
    builder->open = false;
    if (t_ns < sweep->end_ns || t_ns - sweep->start_ns > LONGEST_SWEEP_NS)
        return error_set(error,
                         "after column %d: times must not go back, nor pass 250 ms from the sweep's start",
                         sweep->columns);
    sweep->end_ns = t_ns;
    return true;
}

bool sweep_builder_column(struct sweep_builder *builder, int64_t t_ns, float azimuth_rad, const float *xyz,
                          const uint8_t *intensity, struct pillion_error *error)
{
    struct sweep *sweep = &builder->sweep;
    if (!run_on_to(builder, t_ns, error))
        return false;
    if (sweep->columns == SWEEP_MAX_COLUMNS || sweep_pixels(sweep) + sweep->stride > SWEEP_MAX_PIXELS)
        return error_set(error, "a sweep of %d rings has room for %d columns", sweep->rings, sweep->columns);
    if (!(fabsf(azimuth_rad) <= 4 * M_PI))
        return error_set(error, "column %d: the azimuth must be in radians", sweep->columns);
    for (int ring = 0, pixel = sweep_pixels(sweep); ring < sweep->stride; ring++, pixel++) {
        static const float nothing[3];
        const float *p = ring < sweep->rings ? xyz + 3 * ring : nothing;
        const float range_m = sqrtf(p[0] * p[0] + p[1] * p[1] + p[2] * p[2]);
        const bool echo = range_m < MAX_RANGE_M;
        sweep->range_m[pixel] = echo ? range_m : 0;
        sweep->x[pixel] = echo ? p[0] : 0;
        sweep->y[pixel] = echo ? p[1] : 0;
        sweep->z[pixel] = echo ? p[2] : 0;
        sweep->intensity[pixel] = intensity && ring < sweep->rings ? intensity[ring] : 0;
    }
    sweep->azimuth_rad[sweep->columns] = (float)wrap_angle(azimuth_rad);
    sweep->time_s[sweep->columns++] = (float)seconds(t_ns - sweep->start_ns);
    builder->open = true;
    return true;
}

/* The mean of the steps that are neither between two echoes of a firing nor across a gap. */
static double mean_step_rad(const struct sweep *sweep, double below_rad)
{
    double sum = 0;
    int count = 0;
    for (int column = 1; column < sweep->columns; column++) {
        const double step = fabs(wrap_angle(sweep->azimuth_rad[column] - sweep->azimuth_rad[column - 1]));
        sum += step > LEAST_STEP_RAD && step < below_rad ? step : 0;
        count += step > LEAST_STEP_RAD && step < below_rad;
    }
    return count ? sum / count : 0;
}

static float ring_offset_rad(const struct sweep *sweep, int ring)
{
    double along = 0, across = 0;
    for (int column = 0; column < sweep->columns; column++) {
        const int pixel = column * sweep->stride + ring;
        if (sweep->range_m[pixel] == 0)
            continue;
        const float c = cosf(sweep->azimuth_rad[column]), s = sinf(sweep->azimuth_rad[column]);
        along += sweep->x[pixel] * c + sweep->y[pixel] * s;
        across += sweep->y[pixel] * c - sweep->x[pixel] * s;
        column += sweep->columns / OFFSET_SAMPLES;
    }
    return (float)atan2(across, along);
}

bool sweep_builder_end(struct sweep_builder *builder, int64_t end_ns, struct pillion_error *error)
{
    struct sweep *sweep = &builder->sweep;
    if (!run_on_to(builder, end_ns, error))
        return false;
    sweep->azimuth_step_rad = (float)mean_step_rad(sweep, 2 * mean_step_rad(sweep, GREATEST_STEP_RAD));
    if (sweep->azimuth_step_rad == 0 || end_ns - sweep->start_ns < NS_PER_MS)
        return error_set(error,
                         "a sweep must last 1 ms or more, and have columns that are under 0.1 rad apart");
    for (int ring = 0; ring < sweep->rings; ring++)
        sweep->azimuth_offset_rad[ring] = ring_offset_rad(sweep, ring);
    return true;
}
