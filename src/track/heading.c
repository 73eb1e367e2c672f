#include "track/heading.h"

#include <float.h>

#include "track/box.h"
#include "track/registration/pe_cpd.h"
#include "track/surface.h"

enum { FEWEST_ON_FACES = 5, SPARSE_RETURNS = 24, FEWEST_SPARSE_RETURNS = 4 };

#define UNKNOWN_RAD2 2.0 /* the variance of a heading about which nothing is known */
#define TIGHTEST_TURN_M 4.0
#define CREEP_MPS 0.1 /* a speed that may have gone unnoticed */
#define CORNERING_MPS2 8.0
#define TURN_DRIFT 0.5    /* of the rate of turn in a second, as a share of the fastest */
#define ASKEW_SD_RAD 0.25 /* of a standing vehicle, from the road or square to it */
#define MOST_ASKEW_RAD (2.5 * ASKEW_SD_RAD)
#define FASTEST_TURN_RADPS 0.7

/* A vehicle's start shows in its velocity only at about this speed, by when it may be on full lock. */
#define MOVING_OFF_MPS 1.4
#define MOVING_OFF_RADPS (MOVING_OFF_MPS / TIGHTEST_TURN_M)
#define MOVING_OFF_DRIFT 0.7
#define FRESH_SHARE \
    0.2               /* of a fit's variance; the rest is the body's shape, and the same in the next sweep */
#define TURN_WEIGHT 2 /* of a turn as evidence of a start; from tools/alerts/judge */
#define LEAST_REST 0.25F
#define UNWATCHED_RAD 0.15 /* the doubt that it gathers without fits, past which it tells nothing */

#define FACE_COSINE 0.9 /* a normal within 25 degrees of an axis is on a face */
#define FACE_DEPTH_M 0.12
/* A real body departs from a box by this much at the ends of a face, and a nose or a tail is rounder. */
#define FLANK_SD_M 0.05
#define ROUNDED_M 0.07 /* the scatter below which a face may be a piece of any curve */
#define END_SHARE 0.3
#define FIT_SD_RAD 0.015
#define CABIN_SD_RAD 0.5 /* of a fit to nothing but glass and pillars */

#define COURSE_SD_RAD 0.02 /* the slip of a body in a bend */
#define CLEAR_COURSE_RAD 0.35
#define GOOD_BOX_FIT 0.7F

/* Between two headings of a box, whose four faces look alike. */
static double quarter_angle(double angle_rad)
{
    return wrap_angle(4 * angle_rad) / 4;
}

/* It stands sharply still, or did within the last second. */
static bool is_rested_vehicle(const struct track *track)
{
    return shape_is_vehicle(&track->shape) && track->rested > LEAST_REST;
}

double heading_predict(struct track *track, double dt_s)
{
    const bool rolls = is_rested_vehicle(track) && !track_stands(track);
    const double speed_mps = fmax(track_speed_mps(track), rolls * MOVING_OFF_MPS) + CREEP_MPS;
    const double most_radps =
        fmin(speed_mps / TIGHTEST_TURN_M, fmin(CORNERING_MPS2 / speed_mps, FASTEST_TURN_RADPS));
    yaw_predict(&track->yaw, most_radps, TURN_DRIFT * most_radps, dt_s);
    yaw_predict(&track->moving_off, MOVING_OFF_RADPS, MOVING_OFF_DRIFT * MOVING_OFF_RADPS, dt_s);
    if (track->yaw.turn_radps.mean != 0)
        track_set_heading(track, track->yaw.heading_rad.mean);
    return track->yaw.turn_radps.mean * dt_s;
}

/* The mean of the normals' angles times four, in which the four faces of a box agree. */
static bool guess_faces(const struct sighting *sighting, double *heading_rad)
{
    struct vec2 sum = {0, 0};
    int count = 0;
    for (const struct sample *sample = sighting->samples; sample < sighting->samples + sighting->count;
         sample++) {
        if (sample->surface != SURFACE_SMOOTH)
            continue;
        const double c = square(sample->normal_x) - square(sample->normal_y),
                     s = 2 * sample->normal_x * sample->normal_y;
        sum = vec2_add(sum, (struct vec2){c * c - s * s, 2 * c * s});
        count++;
    }
    *heading_rad = atan2(sum.y, sum.x) / 4;
    return count >= FEWEST_ON_FACES && 3 * vec2_norm(sum) > count;
}

/* The fullest straight face that runs along `along`: its scatter lengthwise, and that against its depth. */
struct face {
    double count, lengthwise_m2, slant_m2;
};

static struct face find_face(const struct sighting *sighting, struct vec2 along)
{
    float u[SIGHTING_POINTS], v[SIGHTING_POINTS];
    int count = 0, fullest = 0, most = 0;
    for (const struct sample *sample = sighting->samples; sample < sighting->samples + sighting->count;
         sample++) {
        u[count] = (float)(sample->x * along.x + sample->y * along.y);
        v[count] = (float)(sample->y * along.x - sample->x * along.y);
        count += sample->surface == SURFACE_SMOOTH &&
                 fabs(sample->normal_y * along.x - sample->normal_x * along.y) > FACE_COSINE;
    }
    for (int i = 0; i < count; i += 1 + count / 8) {
        int level = 0;
        for (int j = 0; j < count; j++)
            level += fabsf(v[j] - v[i]) < (float)FACE_DEPTH_M;
        fullest = level > most ? i : fullest;
        most = max_int(most, level);
    }
    if (most < FEWEST_ON_FACES)
        return (struct face){0};
    double su = 0, sv = 0, suu = 0, suv = 0;
    for (int j = 0; j < count; j++)
        if (fabsf(v[j] - v[fullest]) < (float)FACE_DEPTH_M)
            su += u[j], sv += v[j], suu += square(u[j]), suv += u[j] * v[j];
    return (struct face){most, (suu - su * su / most) / most, (suv - su * sv / most) / most};
}

bool heading_fit_faces(const struct sighting *sighting, struct gaussian *fit)
{
    if (!guess_faces(sighting, &fit->mean))
        return false;
    struct vec2 along = {cos(fit->mean), sin(fit->mean)};
    double scatter_m2 = 0, slant_m2 = 0;
    for (int axis = 0; axis < AXES; axis++, along = vec2_left(along)) {
        const struct face face = find_face(sighting, along);
        const double weight = (12 * face.lengthwise_m2 > square(LONGEST_SLIM_M) ? 1 : END_SHARE) *
                              face.count / (face.count + FEWEST_ON_FACES);
        scatter_m2 += weight * face.lengthwise_m2;
        slant_m2 += weight * face.slant_m2;
    }
    if (scatter_m2 < square(FLANK_SD_M))
        return false;
    fit->mean += slant_m2 / scatter_m2;
    fit->variance =
        square(FLANK_SD_M) / scatter_m2 / 4 + square(square(ROUNDED_M) / scatter_m2) + square(FIT_SD_RAD);
    return true;
}

/* Liu's PE-CPD: a box is fitted about the direction of coherent point drift, or about the prediction. Its
 * answer includes its prior, which is divided out, so that the prediction does not count twice. */
static bool fit_sparse(const struct track *track, const struct sighting *sighting, struct vec2 travel_m,
                       bool vector, struct gaussian *fit)
{
    float xy[SPARSE_RETURNS][2], before[SPARSE_RETURNS][2];
    const int earlier = min_int(track->outline.newest, SPARSE_RETURNS);
    for (int i = 0; i < sighting->count; i++)
        xy[i][0] = sighting->samples[i].x, xy[i][1] = sighting->samples[i].y;
    for (int i = 0; i < earlier; i++)
        before[i][0] = track->outline.x[i] - (float)travel_m.x,
        before[i][1] = track->outline.y[i] - (float)travel_m.y;
    const struct pe_cpd_view view = {(const float(*)[2])xy,
                                     sighting->count,
                                     sighting->sensor.x,
                                     sighting->sensor.y,
                                     track->shape.size_m[ALONG],
                                     track->shape.size_m[ACROSS],
                                     vector};
    struct pe_cpd_estimate estimate;
    struct cpd_motion motion;
    if (track->yaw.heading_rad.variance > square(CLEAR_COURSE_RAD)) {
        if (!pe_cpd_start(&view, (const float(*)[2])before, earlier, &motion, &estimate))
            return false;
        *fit = (struct gaussian){estimate.pose.heading, estimate.covariance.m[2][2]};
        return estimate.fit > GOOD_BOX_FIT;
    }
    const struct vec2 centre = track_outward(track, track->centre_m[ALONG], track->centre_m[ACROSS]);
    const double prior_rad2 = square(CLEAR_COURSE_RAD / 2), mean_rad = track->yaw.heading_rad.mean;
    if (!pe_cpd_update(&view, (struct pose2){centre.x, centre.y, mean_rad},
                       (struct mat3){{{1, 0, 0}, {0, 1, 0}, {0, 0, prior_rad2}}}, &estimate))
        return false;
    const double posterior_rad2 = estimate.covariance.m[2][2],
                 information = 1 / posterior_rad2 - 1 / prior_rad2;
    if (estimate.fit < GOOD_BOX_FIT || information * prior_rad2 < 1)
        return false;
    *fit = (struct gaussian){mean_rad + wrap_angle(estimate.pose.heading - mean_rad) /
                                            (posterior_rad2 * information),
                             1 / information + square(FIT_SD_RAD)};
    return true;
}

/* Close beside a car, the beams pass over its doors and meet the cabin, which tapers. */
static double cabin_variance(const struct track *track, const struct sighting *sighting)
{
    if (!sighting->clipped || track->shape.object_class != PILLION_CAR)
        return 0;
    int smooth = 0, high = 0;
    for (const struct sample *sample = sighting->samples; sample < sighting->samples + sighting->count;
         sample++) {
        smooth += sample->surface == SURFACE_SMOOTH;
        high += sample->surface == SURFACE_SMOOTH && sample->height_m > WINDOW_M;
    }
    return square(CABIN_SD_RAD * high / (smooth + 1));
}

static void fuse_heading(struct track *track, double innovation_rad, double variance)
{
    yaw_fuse(&track->yaw, innovation_rad, variance);
    track_set_heading(track, track->yaw.heading_rad.mean);
}

/* A box that turns does not stand. One that keeps its heading may still be driving straight off. */
static void weigh_moving_off(struct track *track, struct gaussian fit)
{
    const double variance = FRESH_SHARE * fit.variance;
    const double if_standing_rad = quarter_angle(fit.mean - track->yaw.heading_rad.mean),
                 if_turning_rad = quarter_angle(fit.mean - track->moving_off.heading_rad.mean);
    const double ratio = yaw_likelihood(&track->yaw, if_standing_rad, variance) /
                         yaw_likelihood(&track->moving_off, if_turning_rad, variance);
    yaw_fuse(&track->moving_off, if_turning_rad, variance);
    if (ratio < 1)
        imm_discount_standing(&track->filter, pow(ratio, TURN_WEIGHT), 0);
}

/* A standing vehicle's heading is averaged, and would lag far behind a start. So a second filter is free to
 * turn meanwhile, and takes over when the vehicle proves to move. */
static void take_fit(struct track *track, struct gaussian fit)
{
    const double heading_rad = track->yaw.heading_rad.mean;
    const bool watched =
        track->stood && is_rested_vehicle(track) &&
        track->moving_off.heading_rad.variance < track->yaw.heading_rad.variance + square(UNWATCHED_RAD);
    if (watched && isfinite(fit.variance))
        weigh_moving_off(track, fit);
    track->stood = track_stands(track);
    if (watched && !track->stood) {
        track->yaw = track->moving_off;
        track_set_heading(track, heading_rad + quarter_angle(track->yaw.heading_rad.mean - heading_rad));
    } else if (isfinite(fit.variance)) {
        fuse_heading(track, quarter_angle(fit.mean - heading_rad), fit.variance);
    }
    if (!watched)
        track->moving_off = track->yaw;
}

/* Turns the track's axes, and leaves its box where it is. */
static void turn_quarters(struct track *track, int quarters)
{
    for (int i = 0; i < (quarters & 3); i++) {
        const struct bounds seen = track->seen;
        const float along_m = track->centre_m[ALONG];
        track->seen =
            (struct bounds){{seen.low[ACROSS], -seen.high[ALONG]}, {seen.high[ACROSS], -seen.low[ALONG]}};
        track->centre_m[ALONG] = track->centre_m[ACROSS];
        track->centre_m[ACROSS] = -along_m;
        shape_swap_axes(&track->shape);
    }
    if (quarters & 3)
        track_set_heading(track, track->yaw.heading_rad.mean + quarters * M_PI_2);
}

static void follow_course(struct track *track)
{
    const struct imm_state *state = &track->filter.mixed;
    const struct vec2 velocity = track_velocity(track), course = vec2_unit(velocity),
                      side = vec2_left(course);
    const double speed_m2 = vec2_dot(velocity, velocity);
    const double variance_m2 =
        imm_variance(state, IMM_VELOCITY, side) + imm_variance(state, IMM_VELOCITY, course) / 16;
    if (!(variance_m2 < square(CLEAR_COURSE_RAD) * speed_m2))
        return;
    const double off_rad = wrap_angle(atan2(course.y, course.x) - track->yaw.heading_rad.mean);
    const int quarters = (int)lround(off_rad / M_PI_2);
    /* What is longer than any vehicle is wide does not go sideways. */
    if ((quarters & 1) && track->shape.seen_m[ALONG] > WIDEST_BODY_M && track->sightings > 2)
        return;
    turn_quarters(track, quarters);
    /* The filter's errors last for several sweeps, so each sweep's course counts for less. */
    fuse_heading(track, off_rad - quarters * M_PI_2,
                 2 * variance_m2 / speed_m2 + square(COURSE_SD_RAD) +
                     (square(track->yaw.turn_radps.mean) + track->yaw.turn_radps.variance) *
                         square(1 + fabsf(track->centre_m[ALONG])) / speed_m2);
    const double before = track->yaw.turn_radps.variance;
    gaussian_fuse(&track->yaw.turn_radps,
                  vec2_dot(imm_vector(state, IMM_ACCELERATION), side) / sqrt(speed_m2) -
                      track->yaw.turn_radps.mean,
                  (2 * imm_variance(state, IMM_ACCELERATION, side) + 1 / speed_m2) / speed_m2);
    track->yaw.covariance *= track->yaw.turn_radps.variance / (before + DBL_MIN);
}

/* A body that has never moved lies along its longer side, if that is too long to be a width. Else it shows an
 * end, which is the face that is turned to the LiDAR. */
static void lay_lengthwise(struct track *track, const struct sighting *sighting, struct vec2 road)
{
    const struct bounds at = bounds_of(sighting, track->forward);
    const float along_m = max_float(at.high[ALONG] - at.low[ALONG], track->shape.seen_m[ALONG]),
                across_m = max_float(at.high[ACROSS] - at.low[ACROSS], track->shape.seen_m[ACROSS]);
    const bool crosswise = max_float(along_m, across_m) > WIDEST_BODY_M
                               ? across_m > along_m
                               : fabs(vec2_dot(sighting->sensor, track->forward)) < sighting->range_m / 2;
    turn_quarters(track, crosswise);
    /* Across the road, it faces the bike's line. */
    const double with_road = vec2_dot(track->forward, road);
    const double inward = vec2_dot(track->forward, sighting->sensor);
    turn_quarters(track, 2 * ((2 * fabs(with_road) > 1 ? with_road : inward) < 0));
}

struct gaussian heading_update(struct track *track, const struct sighting *sighting, struct vec2 road,
                               struct vec2 travel_m, bool pe_cpd, bool vector)
{
    if (!track->sightings) {
        const bool elongated = cluster_length_m(&sighting->cluster) > WIDEST_BODY_M;
        track->yaw.heading_rad.variance = UNKNOWN_RAD2;
        track_set_heading(track, elongated ? sighting->cluster.major_rad : atan2(road.y, road.x));
    }
    struct gaussian fit = {0, INFINITY};
    const bool boxy =
        !shape_surely_slim(&track->shape) && cluster_length_m(&sighting->cluster) > WIDEST_SLIM_M;
    const bool sparse = pe_cpd && sighting->cluster.points <= SPARSE_RETURNS &&
                        sighting->count >= FEWEST_SPARSE_RETURNS && shape_is_vehicle(&track->shape) &&
                        track->sums[FEATURE_ENTERED] + track->travelled_m > 0 && !track_stands(track);
    const bool fitted = sparse ? fit_sparse(track, sighting, travel_m, vector, &fit)
                               : boxy && heading_fit_faces(sighting, &fit);
    fit.variance = fitted ? fit.variance + cabin_variance(track, sighting) : INFINITY;
    take_fit(track, fit);
    /* A short face is misread in the same way in every sweep, so the road gets its say as often. */
    const double askew_rad = quarter_angle(atan2(road.y, road.x) - track->yaw.heading_rad.mean);
    if (isfinite(fit.variance) && track->travelled_m == 0 && fabs(askew_rad) < MOST_ASKEW_RAD)
        fuse_heading(track, askew_rad, square(ASKEW_SD_RAD));
    if (!track->sightings || (track_stands(track) && track->travelled_m == 0))
        lay_lengthwise(track, sighting, road);
    else if (!track_stands(track))
        follow_course(track);
    fit.mean = track->yaw.heading_rad.mean + quarter_angle(fit.mean - track->yaw.heading_rad.mean);
    return fit;
}
