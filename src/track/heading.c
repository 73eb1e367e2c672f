#include "track/heading.h"

#include <float.h>

#include "track/box.h"
#include "track/registration/pe_cpd.h"
#include "track/surface.h"

enum { FEWEST_ON_FACES = 5, SPARSE_RETURNS = 24, FEWEST_SPARSE_RETURNS = 4 };

#define ASKEW_SD_RAD 0.17 /* of a standing vehicle, from the road or square to it */
#define MOST_ASKEW_RAD 0.6

#define FACE_COSINE 0.9 /* a normal within 25 degrees of an axis is on a face */
#define FACE_DEPTH_M 0.12
/* A real body departs from a box by this much at the ends of a face, and a nose or a tail is rounder. */
#define FLANK_SD_M 0.025
#define END_SHARE 0.45
#define FIT_SD_RAD 0.007

/* The sideways speed of a body's centre: the slip of its tyres, and its swing about the rear axle. */
#define SLIP_MPS 0.1
#define PIVOT_M 1.0
#define CLEAR_COURSE_RAD 0.35
#define GOOD_BOX_FIT 0.56F

/* Between two headings of a box, whose four faces look alike. */
static double quarter_angle(double angle_rad)
{
    return wrap_angle(4 * angle_rad) / 4;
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
    fit->variance = square(FLANK_SD_M) / scatter_m2 / 4 + square(FIT_SD_RAD);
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
    if (track_heading_rad(track).variance > square(CLEAR_COURSE_RAD)) {
        if (!pe_cpd_start(&view, (const float(*)[2])before, earlier, &motion, &estimate))
            return false;
        *fit = (struct gaussian){estimate.pose.heading, estimate.covariance.m[2][2]};
        return estimate.fit > GOOD_BOX_FIT;
    }
    const struct vec2 centre = track_outward(track, track->centre_m[ALONG], track->centre_m[ACROSS]);
    const double prior_rad2 = square(CLEAR_COURSE_RAD / 2), mean_rad = track_heading_rad(track).mean;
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
    if (quarters & 3) {
        imm_turn_quarters(&track->filter, quarters);
        track_align(track);
    }
}

/* Turns its axes to its course, once that is clear. Returns whether it is known to go where it faces. */
static bool follow_course(struct track *track)
{
    const struct imm_state *state = &track->filter.mixed;
    const struct vec2 velocity = track_velocity(track), course = vec2_unit(velocity);
    const double variance_m2 =
        imm_variance(state, IMM_VELOCITY, vec2_left(course)) + imm_variance(state, IMM_VELOCITY, course) / 16;
    if (track_stands(track) || !(variance_m2 < square(CLEAR_COURSE_RAD) * vec2_dot(velocity, velocity)))
        return track->sightings && track_knows_its_length(track);
    const struct vec2 off = frame2_inward((struct frame2){.forward = track->forward}, course);
    const int quarters = fabs(off.x) > fabs(off.y) ? 2 * (off.x < 0) : off.y > 0 ? 1 : -1;
    /* What is longer than any vehicle is wide does not go sideways. */
    if ((quarters & 1) && track->shape.seen_m[ALONG] > WIDEST_BODY_M && track->sightings > 2)
        return false;
    turn_quarters(track, quarters);
    return true;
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

/* The nearest of the four headings that a box's faces allow. */
static double like_heading(const struct track *track, double angle_rad)
{
    return track_heading_rad(track).mean + quarter_angle(angle_rad - track_heading_rad(track).mean);
}

/* A short face is misread in the same way in every sweep, so the road gets its say as often. */
static void take_fit(struct track *track, struct gaussian fit, struct vec2 road, double dt_s)
{
    fit.mean = like_heading(track, fit.mean);
    const double road_rad = like_heading(track, atan2(road.y, road.x));
    const bool parked = track->travelled_m == 0 && fabs(road_rad - fit.mean) < MOST_ASKEW_RAD;
    imm_measure_fit(&track->filter, fit,
                    (struct gaussian){road_rad, parked ? square(ASKEW_SD_RAD) : INFINITY}, dt_s);
    track_align(track);
}

void heading_update(struct track *track, const struct sighting *sighting, struct vec2 road, double dt_s,
                    bool pe_cpd, bool vector)
{
    struct gaussian fit;
    const bool boxy =
        !shape_surely_slim(&track->shape) && cluster_length_m(&sighting->cluster) > WIDEST_SLIM_M;
    const bool sparse = pe_cpd && sighting->cluster.points <= SPARSE_RETURNS &&
                        sighting->count >= FEWEST_SPARSE_RETURNS && shape_is_vehicle(&track->shape) &&
                        track->sums[FEATURE_ENTERED] + track->travelled_m > 0 && !track_stands(track);
    const bool fitted =
        sparse ? fit_sparse(track, sighting, vec2_scale(track_velocity(track), dt_s), vector, &fit)
               : boxy && heading_fit_faces(sighting, &fit);
    if (fitted)
        take_fit(track, fit, road, dt_s);
    if (!track->sightings || (track_stands(track) && track->travelled_m == 0))
        lay_lengthwise(track, sighting, road);
    if (follow_course(track)) {
        imm_constrain(&track->filter, track->forward,
                      SLIP_MPS + PIVOT_M * fabs(track_turn_radps(track).mean));
        track_align(track);
    }
}
