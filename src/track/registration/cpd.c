/* After Myronenko and Song: the earlier cluster is a mixture of Gaussians, moved rigidly by expectation and
 * maximisation until it best explains the later one. Both start about their own centroids. */
#include "track/registration/cpd_kernel.h"

enum { ITERATIONS = 12 };

#define START_SIGMA_M 0.5 /* how far apart the centroids of two views of one vehicle tend to lie */
#define LEAST_SIGMA_M 0.05
#define OUTLIER_DENSITY 0.02 /* per square metre: a tenth of the points, strewn over a car's footprint */
#define TURN_SIGMA_RAD 0.15  /* a sweep of the tightest turn; it decides only where the points cannot */

/* What the maximisation needs. Each observed point is paired with the weighted mean of the centres. */
struct moments {
    double weight, centre_x, centre_y, observed_x, observed_y, dot, cross, distance2;
};

static struct moments expect(const struct cpd_cloud *centres, const struct cpd_cloud *observed,
                             double variance_m2, bool vector)
{
    struct cpd_sums sums;
    KERNEL_PICK(vector, cpd_expect)(centres, observed, (float)variance_m2, &sums);
    const double outlier = 2 * M_PI * variance_m2 * centres->count * OUTLIER_DENSITY;
    struct moments m = {0};
    for (int i = 0; i < observed->count; i++) {
        const double share = 1 / (sums.weight[i] + outlier), weight = share * sums.weight[i];
        const double x = share * sums.x[i], y = share * sums.y[i];
        m.weight += weight;
        m.centre_x += x;
        m.centre_y += y;
        m.observed_x += weight * observed->x[i];
        m.observed_y += weight * observed->y[i];
        m.dot += x * observed->x[i] + y * observed->y[i];
        m.cross += x * observed->y[i] - y * observed->x[i];
        m.distance2 += share * sums.distance2[i];
    }
    return m;
}

/* The further motion of the centres, which have turned by turned_rad so far, and the variance after it. */
static struct pose2 maximise(struct moments m, double turned_rad, double *variance_m2)
{
    const double cx = m.centre_x / m.weight, cy = m.centre_y / m.weight;
    const double ox = m.observed_x / m.weight, oy = m.observed_y / m.weight;
    const double dot = m.dot - m.weight * (cx * ox + cy * oy),
                 cross = m.cross - m.weight * (cx * oy - cy * ox);
    const double stiffness = *variance_m2 / square(TURN_SIGMA_RAD);
    const double turn = atan2(cross - stiffness * turned_rad, dot + stiffness), c = cos(turn), s = sin(turn);

    const double gain_m2 = m.weight * (square(ox - cx) + square(oy - cy)) + 2 * ((c - 1) * dot + s * cross);
    *variance_m2 = fmax((m.distance2 - gain_m2) / (2 * m.weight), square(LEAST_SIGMA_M));
    return (struct pose2){ox - c * cx + s * cy, oy - s * cx - c * cy, turn};
}

static void move_centres(struct cpd_cloud *centres, struct pose2 step)
{
    const float c = cosf((float)step.heading), s = sinf((float)step.heading);
    for (int i = 0; i < CPD_POINTS; i++) {
        const float x = centres->x[i], y = centres->y[i];
        centres->x[i] = (float)step.x + c * x - s * y;
        centres->y[i] = (float)step.y + s * x + c * y;
    }
}

bool cpd_register(const float (*before)[2], int before_count, const float (*after)[2], int after_count,
                  bool vector, struct cpd_motion *out)
{
    if (before_count < 1 || after_count < 1)
        return false;
    const struct pose2 from = pose2_at_centroid(before, before_count, 0);
    const struct pose2 to = pose2_at_centroid(after, after_count, 0);
    struct cpd_cloud centres = {0}, observed = {0};
    centres.count = pose2_gather(from, before, before_count, CPD_POINTS, centres.x, centres.y);
    observed.count = pose2_gather(to, after, after_count, CPD_POINTS, observed.x, observed.y);

    struct pose2 moved = {0, 0, 0};
    double variance_m2 = square(START_SIGMA_M);
    for (int i = 0; i < ITERATIONS; i++) {
        const struct moments moments = expect(&centres, &observed, variance_m2, vector);
        if (!(moments.weight > 1e-3))
            break;
        const struct pose2 step = maximise(moments, moved.heading, &variance_m2);
        move_centres(&centres, step);
        moved = pose2_compose(step, moved);
    }
    *out = (struct cpd_motion){to.x + moved.x - from.x, to.y + moved.y - from.y, moved.heading,
                               sqrt(variance_m2)};
    return true;
}
