/* Seen from below, a street is a smooth sheet, with or without things standing on it. From any other side its
 * outermost points are ragged, or cover less. */
#include "tools/pillion/map/cloud_survey.h"

#include <stddef.h>

enum { NEAR_M = 96, SQUARE_M = 2, SIDE = 2 * NEAR_M / SQUARE_M, LEAST_SQUARES = 50, OUTERMOST = 3 };

static const float SMOOTH_M = 0.4F, TALL_M = 1.5F;
/* By which another way must beat z, so that a tunnel, whose roof is as smooth as its floor, is left alone. */
static const double MARGIN = 1.5;
/* No map is this high in metres, and a street is at least that in millimetres. */
static const double LEAST_MILLIMETRES = 2000;

void cloud_survey_add(struct cloud_survey *survey, struct vec3 point)
{
    if (survey->points++ == 0)
        survey->first = survey->low = survey->high = point;
    const struct vec3 low = survey->low, high = survey->high, p = vec3_sub(point, survey->first);
    survey->low = (struct vec3){fmin(low.x, point.x), fmin(low.y, point.y), fmin(low.z, point.z)};
    survey->high = (struct vec3){fmax(high.x, point.x), fmax(high.y, point.y), fmax(high.z, point.z)};
    if (!(fabs(p.x) < NEAR_M && fabs(p.y) < NEAR_M && fabs(p.z) < NEAR_M))
        return;
    /* Reservoir sampling, by a linear congruential generator. */
    survey->random = survey->random * 1664525 + 1013904223;
    const uint64_t seen = survey->near_points++;
    const uint64_t slot =
        seen < CLOUD_SAMPLE ? seen : (uint64_t)((double)(seen + 1) * ldexp(survey->random, -32));
    if (slot < CLOUD_SAMPLE)
        survey->sample[slot][0] = (float)p.x, survey->sample[slot][1] = (float)p.y,
        survey->sample[slot][2] = (float)p.z;
}

/* Squares, seen along an axis, whose low end or high end goes on smoothly into the next. */
struct smoothness {
    int all[2], tall[2];
};

/* A square's outermost points each way, as depths from that side. The last is its end, so that strays do not
 * count. */
struct square {
    float depths_m[2][OUTERMOST];
};

static void keep_least(float least[OUTERMOST], float value)
{
    for (int i = 0; i < OUTERMOST; i++) {
        const float displaced = max_float(least[i], value);
        least[i] = min_float(least[i], value);
        value = displaced;
    }
}

static float end_of(const struct square *square, int end)
{
    return square->depths_m[end][OUTERMOST - 1];
}

static struct smoothness smoothness_along(const struct cloud_survey *survey, int axis)
{
    struct square squares[SIDE * SIDE];
    for (int i = 0; i < SIDE * SIDE * OUTERMOST; i++)
        squares[i / OUTERMOST].depths_m[0][i % OUTERMOST] =
            squares[i / OUTERMOST].depths_m[1][i % OUTERMOST] = INFINITY;
    for (uint64_t i = 0; i < survey->near_points && i < CLOUD_SAMPLE; i++) {
        const float *p = survey->sample[i];
        const int u = min_int((int)(p[(axis + 1) % 3] + NEAR_M) / SQUARE_M, SIDE - 1);
        const int v = min_int((int)(p[(axis + 2) % 3] + NEAR_M) / SQUARE_M, SIDE - 1);
        keep_least(squares[v * SIDE + u].depths_m[0], p[axis]);
        keep_least(squares[v * SIDE + u].depths_m[1], -p[axis]);
    }
    struct smoothness smooth = {{0}, {0}};
    for (const struct square *square = squares; square < squares + SIDE * SIDE - SIDE; square++)
        for (int end = 0; end < 2; end++) {
            const bool even = fabsf(end_of(square, end) - end_of(square + 1, end)) < SMOOTH_M &&
                              fabsf(end_of(square, end) - end_of(square + SIDE, end)) < SMOOTH_M;
            smooth.all[end] += even;
            smooth.tall[end] += even && -end_of(square, 0) - end_of(square, 1) > TALL_M;
        }
    return smooth;
}

const char *cloud_survey_wrong_up(const struct cloud_survey *survey)
{
    static const char *const names[3][2] = {{"x", "-x"}, {"y", "-y"}, {NULL, "-z"}};
    struct smoothness best = smoothness_along(survey, 2);
    double most = MARGIN * max_int(max_int(best.all[0], best.all[1]), LEAST_SQUARES);
    int up = 2;
    for (int axis = 0; axis < 2; axis++) {
        const struct smoothness smooth = smoothness_along(survey, axis);
        if (max_int(smooth.all[0], smooth.all[1]) > most)
            best = smooth, up = axis, most = max_int(smooth.all[0], smooth.all[1]);
    }
    return names[up][best.tall[1] > MARGIN * max_int(best.tall[0], LEAST_SQUARES / 5)];
}

bool cloud_survey_in_millimetres(const struct cloud_survey *survey)
{
    const struct vec3 size = vec3_sub(survey->high, survey->low);
    return fmin(size.x, fmin(size.y, size.z)) > LEAST_MILLIMETRES && survey->near_points < LEAST_SQUARES;
}
