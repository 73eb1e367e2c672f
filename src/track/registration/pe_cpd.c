/* The scaling series: cover a region of poses evenly, weigh each by a blurred likelihood and the prior, keep
 * the neighbourhoods of the good ones, sharpen, and repeat.
 *
 * The search runs in a frame at the cluster's centroid, along the expected heading, and the box turns about
 * that centroid. There the three coordinates are nearly independent, and what the points leave open lies
 * along an axis, so one block that holds all the kept neighbourhoods serves as the next region. */
#include "track/registration/pe_cpd.h"

#include "base/matrix.h"
#include "track/registration/box_likelihood.h"

enum { ROUNDS = 6, LAST_BATCHES = 2, PARTICLES = LAST_BATCHES * BOX_POSES };

#define LEAST_TRAVEL_M 0.2
#define TURNING_SIGMA_RAD (M_PI / 36) /* between the chord of a tight turn and the heading at its end */
#define MOST_TURN_RAD 0.7
#define BAND_M 0.14F
#define BLUR_M 0.04F
#define ZOOM 0.66F            /* of the blur, per round */
#define PRUNE_LOG_WEIGHT 3.0F /* below the best particle's */
#define NEIGHBOURHOOD \
    0.14F /* of the region's width: about half the spacing of 64 particles in three dimensions */
#define LOG_WEIGHT_PER_POINT 4.0F
#define INDEPENDENT_POINTS 8 /* a real body is not a box, so more points than this only repeat its errors */
#define SHAPE_SIGMA_M 0.05   /* of a real body from its box */

struct region {
    float low[3], high[3];
};

struct search {
    struct pose2 frame;
    struct box_cloud cloud;
    struct box_model model;
    struct region region;
    double prior_mean[3];
    struct mat3 prior_information;
    double shape_variance_rad2; /* the heading that the body's departure from a box leaves open */
    bool vector;
};

struct particles {
    int count;
    float pose[PARTICLES][3], score[PARTICLES], log_weight[PARTICLES];
    int best;
};

static int facing_side(double sensor_m, double size_m)
{
    return (sensor_m > size_m / 2) - (sensor_m < -size_m / 2);
}

/* Returns the points' extent along one axis, and gives the centres at which the box holds all the points, or
 * the points hold all the box. */
static float bound_centre(const float *coordinate, int count, float size_m, float *low, float *high)
{
    float least = INFINITY, most = -INFINITY;
    for (int i = 0; i < count; i++) {
        least = min_float(least, coordinate[i]);
        most = max_float(most, coordinate[i]);
    }
    *low = min_float(most - size_m / 2, least + size_m / 2);
    *high = max_float(most - size_m / 2, least + size_m / 2);
    return most - least;
}

/* Model selection: a side gets a band if it faces the sensor. Of two such, one that the points do not reach
 * along is dropped, or the box would turn to lay some of the other's points on it. */
static void select_model(struct search *search, const struct pe_cpd_view *view, const float extent_m[2],
                         double heading_sigma)
{
    const struct region *region = &search->region;
    const double c = cos(search->frame.heading), s = sin(search->frame.heading);
    const double dx = view->sensor_x - search->frame.x, dy = view->sensor_y - search->frame.y;
    int end = facing_side(c * dx + s * dy - (region->low[0] + region->high[0]) / 2, view->length_m);
    int side = facing_side(c * dy - s * dx - (region->low[1] + region->high[1]) / 2, view->width_m);
    const float shorter_m = min_float(extent_m[0], extent_m[1]),
                longer_m = max_float(extent_m[0], extent_m[1]);
    if (end && side && shorter_m < BAND_M + longer_m * heading_sigma)
        *(extent_m[0] < extent_m[1] ? &side : &end) = 0;
    search->model = (struct box_model){.length_m = (float)view->length_m,
                                       .width_m = (float)view->width_m,
                                       .end_seen = end,
                                       .side_seen = side};
}

/* The points' bounding rectangle along the heading gives the first region. */
static struct search begin_search(const struct pe_cpd_view *view, double heading, double heading_sigma)
{
    struct search search = {.frame = pose2_at_centroid(view->xy, view->count, heading),
                            .vector = view->vector};
    struct box_cloud *cloud = &search.cloud;
    cloud->count = pose2_gather(search.frame, view->xy, view->count, BOX_POINTS, cloud->x, cloud->y);

    float *low = search.region.low, *high = search.region.high;
    const float extent_m[2] = {bound_centre(cloud->x, cloud->count, (float)view->length_m, &low[0], &high[0]),
                               bound_centre(cloud->y, cloud->count, (float)view->width_m, &low[1], &high[1])};
    select_model(&search, view, extent_m, heading_sigma);
    const double span_m2 = square(extent_m[0]) + square(extent_m[1]);
    search.shape_variance_rad2 = 1 / (span_m2 / (2 * square(SHAPE_SIGMA_M)) + 4 / square(heading_sigma));

    high[2] = (float)fmin(3 * heading_sigma, MOST_TURN_RAD);
    low[2] = -high[2];
    for (int k = 0; k < 2; k++) {
        low[k] -= 3 * BAND_M + high[2];
        high[k] += 3 * BAND_M + high[2];
    }
    return search;
}

/* A Kronecker sequence on the powers of 1.2207 (x^4 = x + 1) covers a block evenly at any length. Particles
 * come in pairs mirrored through the middle, so that the pattern has no bias of its own. */
static void cover_region(const struct region *region, uint32_t first, struct box_poses *out)
{
    static const uint32_t stride[3] = {3518319155U, 2882110345U, 2360945575U};
    float *const coordinate[3] = {out->x, out->y, out->turn_rad};
    for (int k = 0; k < 3; k++) {
        const float middle = (region->low[k] + region->high[k]) / 2, width = region->high[k] - region->low[k];
        for (uint32_t i = 0; i < BOX_POSES / 2; i++) {
            const float offset = ((float)(int)((first + i) * stride[k] >> 8) * 0x1p-24F - 0.5F) * width;
            coordinate[k][i] = middle + offset;
            coordinate[k][i + BOX_POSES / 2] = middle - offset;
        }
    }
}

static float prior_log_weight(const struct search *search, const float pose[3])
{
    const double(*m)[3] = search->prior_information.m;
    const double x = pose[0] - search->prior_mean[0], y = pose[1] - search->prior_mean[1];
    const double turn = pose[2] - search->prior_mean[2];
    return (float)(-0.5 * (m[0][0] * x * x + m[1][1] * y * y + m[2][2] * turn * turn) - m[0][1] * x * y -
                   (m[0][2] * x + m[1][2] * y) * turn);
}

/* Bayes' rule, for one more batch of particles. The prior is blurred along with the likelihood. */
static void weigh_batch(const struct search *search, int batch, struct particles *particles)
{
    struct box_poses poses;
    cover_region(&search->region, 1 + batch * BOX_POSES / 2, &poses);
    KERNEL_PICK(search->vector, box_likelihood)
    (&search->model, &search->cloud, &poses, particles->score + particles->count);
    const float sharpness = BLUR_M / search->model.blur_m;
    const float gain = LOG_WEIGHT_PER_POINT * (float)min_int(search->cloud.count, INDEPENDENT_POINTS);
    for (int i = 0; i < BOX_POSES; i++) {
        const int n = particles->count++;
        particles->pose[n][0] = poses.x[i];
        particles->pose[n][1] = poses.y[i];
        particles->pose[n][2] = poses.turn_rad[i];
        particles->log_weight[n] =
            sharpness * (gain * particles->score[n] + prior_log_weight(search, particles->pose[n]));
        if (particles->log_weight[n] > particles->log_weight[particles->best])
            particles->best = n;
    }
}

static struct region prune(const struct particles *particles, const struct region *old)
{
    struct region kept = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    const float least = particles->log_weight[particles->best] - PRUNE_LOG_WEIGHT;
    for (int i = 0; i < particles->count; i++) {
        if (particles->log_weight[i] < least)
            continue;
        for (int k = 0; k < 3; k++) {
            kept.low[k] = min_float(kept.low[k], particles->pose[i][k]);
            kept.high[k] = max_float(kept.high[k], particles->pose[i][k]);
        }
    }
    for (int k = 0; k < 3; k++) {
        const float reach = NEIGHBOURHOOD * (old->high[k] - old->low[k]);
        kept.low[k] = max_float(kept.low[k] - reach, old->low[k]);
        kept.high[k] = min_float(kept.high[k] + reach, old->high[k]);
    }
    return kept;
}

/* The weighted mean and covariance of the particles, in the search's coordinates. Each particle stands for
 * its share of the region, so a lone survivor still has a spread. */
static struct mat3 summarise(const struct particles *particles, const struct region *region, double mean[3])
{
    double total = 0, sum[3] = {0};
    struct mat3 spread = {0};
    for (int n = 0; n < particles->count; n++) {
        const float below_best = particles->log_weight[n] - particles->log_weight[particles->best];
        if (below_best < -2 * PRUNE_LOG_WEIGHT)
            continue;
        const double weight = expf(below_best);
        total += weight;
        for (int i = 0; i < 3; i++) {
            sum[i] += weight * particles->pose[n][i];
            for (int j = 0; j < 3; j++)
                spread.m[i][j] += weight * particles->pose[n][i] * particles->pose[n][j];
        }
    }
    for (int i = 0; i < 3; i++)
        mean[i] = sum[i] / total;
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++)
            spread.m[i][j] = spread.m[i][j] / total - mean[i] * mean[j];
        spread.m[i][i] += square(0.06 * (region->high[i] - region->low[i])) / total;
    }
    return spread;
}

static struct pe_cpd_estimate run_scaling_series(struct search *search)
{
    struct particles particles;
    for (int round = 0; round < ROUNDS; round++) {
        const bool last = round == ROUNDS - 1;
        search->model.blur_m = BLUR_M * powf(ZOOM, (float)min_int(round + 2 - ROUNDS, 0));
        search->model.band_m = BAND_M * search->model.blur_m / BLUR_M;
        particles.count = particles.best = 0;
        for (int batch = 0; batch < (last ? LAST_BATCHES : 1); batch++)
            weigh_batch(search, round + batch, &particles);
        if (!last)
            search->region = prune(&particles, &search->region);
    }

    double mean[3];
    struct mat3 spread = summarise(&particles, &search->region, mean);
    spread.m[0][0] += square(SHAPE_SIGMA_M);
    spread.m[1][1] += square(SHAPE_SIGMA_M);
    spread.m[2][2] += search->shape_variance_rad2;
    const struct pose2 turned = pose2_compose(search->frame, (struct pose2){0, 0, mean[2]});
    const struct pose2 pose = pose2_compose(turned, (struct pose2){mean[0], mean[1], 0});
    const double c = cos(pose.heading), s = sin(pose.heading);
    const struct mat3 to_frame = {{{c, -s, turned.y - pose.y}, {s, c, pose.x - turned.x}, {0, 0, 1}}};
    const float fit =
        (particles.score[particles.best] - BOX_SCORE_OUTSIDE) / (BOX_SCORE_BAND - BOX_SCORE_OUTSIDE);
    return (struct pe_cpd_estimate){pose, pose2_carry(to_frame, spread), fit};
}

bool pe_cpd_start(const struct pe_cpd_view *view, const float (*before)[2], int before_count,
                  struct cpd_motion *motion, struct pe_cpd_estimate *out)
{
    if (!cpd_register(before, before_count, view->xy, view->count, view->vector, motion))
        return false;
    const double travel_m = hypot(motion->shift_x_m, motion->shift_y_m);
    if (!(travel_m >= LEAST_TRAVEL_M))
        return false;
    const double heading_sigma = hypot(TURNING_SIGMA_RAD, (motion->sigma_m + SHAPE_SIGMA_M) / travel_m);
    struct search search = begin_search(view, atan2(motion->shift_y_m, motion->shift_x_m), heading_sigma);
    search.prior_information.m[2][2] = 1 / square(heading_sigma);
    *out = run_scaling_series(&search);
    return true;
}

bool pe_cpd_update(const struct pe_cpd_view *view, struct pose2 prior, struct mat3 prior_covariance,
                   struct pe_cpd_estimate *out)
{
    if (view->count < 1 || !(prior_covariance.m[2][2] > 0) || !isfinite(prior.x + prior.y + prior.heading))
        return false;
    struct search search = begin_search(view, prior.heading, sqrt(prior_covariance.m[2][2]));
    const double c = cos(prior.heading), s = sin(prior.heading);
    const double dx = prior.x - search.frame.x, dy = prior.y - search.frame.y;
    const double x = c * dx + s * dy, y = c * dy - s * dx;
    const struct mat3 to_search = {{{c, s, y}, {-s, c, -x}, {0, 0, 1}}};
    struct mat3 covariance = pose2_carry(to_search, prior_covariance);
    search.prior_information = (struct mat3){{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    if (!matrix_solve(3, 3, (double *)&covariance, (double *)&search.prior_information))
        return false;
    search.prior_mean[0] = x;
    search.prior_mean[1] = y;
    *out = run_scaling_series(&search);
    return true;
}
