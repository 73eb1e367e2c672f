#include "track/registration/registration.h"

#include <float.h>

#include "track/registration/pe_cpd.h"

static struct pose2 pose_at(const struct track *track, const struct sighting *sighting)
{
    const struct vec2 centre = kalman_position(&track->filter, sighting->time_s);
    return (struct pose2){centre.x, centre.y, track->heading_rad};
}

static double quadratic_form(const struct mat3 *m, struct vec2 axis)
{
    return square(axis.x) * m->m[0][0] + 2 * axis.x * axis.y * m->m[0][1] + square(axis.y) * m->m[1][1];
}

/* With no trustworthy prediction yet, the direction comes from coherent point drift since the last sweep. */
static bool first_box(const struct track *track, const struct sighting *sighting,
                      const struct pe_cpd_view *view, struct pe_cpd_estimate *estimate)
{
    float before[TRACK_KEPT_POINTS][2];
    const struct vec2 was = kalman_position(&track->filter, sighting->time_s - track->kept_age_s);
    for (int i = 0; i < track->kept_count; i++) {
        before[i][0] = track->kept_xy[i][0] + (float)was.x;
        before[i][1] = track->kept_xy[i][1] + (float)was.y;
    }
    struct cpd_motion motion;
    return pe_cpd_start(view, (const float(*)[2])before, track->kept_count, &motion, estimate);
}

bool register_sparse(const struct track *track, const struct sighting *sighting, bool vector,
                     struct pose_fit *fit)
{
    const struct pe_cpd_view view = {sighting->xy,
                                     sighting->count,
                                     sighting->sensor.x,
                                     sighting->sensor.y,
                                     track->shape.size_m[ALONG],
                                     track->shape.size_m[ACROSS],
                                     vector};
    const double(*p)[KALMAN_STATES] = track->filter.covariance;
    /* The answer includes its prior, so that is made wide enough not to count twice. */
    const struct mat3 prior = {{{4 * p[0][0] + 0.25, 4 * p[0][1], 0},
                                {4 * p[0][1], 4 * p[1][1] + 0.25, 0},
                                {0, 0, square(2 * track->heading_sd_rad + 0.03)}}};
    struct pe_cpd_estimate estimate;
    const bool fitted = track->heading_sd_rad > 0.15
                            ? first_box(track, sighting, &view, &estimate)
                            : pe_cpd_update(&view, pose_at(track, sighting), prior, &estimate);
    if (!fitted || estimate.fit < 0.7F || fabs(wrap_angle(estimate.pose.heading - track->heading_rad)) > 0.6)
        return false;
    *fit =
        (struct pose_fit){.pose = estimate.pose, .heading_sd_rad = sqrt(estimate.covariance.m[2][2]) + 0.02};
    for (int axis = 0; axis < AXES; axis++)
        fit->sd_m[axis] = sqrt(quadratic_form(&estimate.covariance, track_axis(track, axis))) + 0.05;
    return true;
}

/* The nearest return in each direction. Scan lines across a roof stay with the LiDAR, and would hold the fit
 * back. */
static int near_outline(const struct sighting *sighting, float xy[ICP_CLUSTER_POINTS][2])
{
    const struct vec2 ray = vec2_sub(sighting->mean, sighting->sensor);
    float bearings[SIGHTING_POINTS], depths[SIGHTING_POINTS], least = FLT_MAX, most = -FLT_MAX;
    for (int i = 0; i < sighting->count; i++) {
        const struct vec2 to =
            vec2_sub((struct vec2){sighting->xy[i][0], sighting->xy[i][1]}, sighting->sensor);
        depths[i] = (float)fmax(vec2_dot(to, ray), 0.1);
        bearings[i] = (float)vec2_dot(to, vec2_left(ray)) / depths[i];
        least = min_float(least, bearings[i]);
        most = max_float(most, bearings[i]);
    }
    int nearest[ICP_CLUSTER_POINTS], count = 0;
    for (int bin = 0; bin < ICP_CLUSTER_POINTS; bin++)
        nearest[bin] = -1;
    for (int i = 0; i < sighting->count; i++) {
        int *held =
            &nearest[(int)((bearings[i] - least) / (most - least + 1e-6F) * (ICP_CLUSTER_POINTS - 1))];
        *held = *held < 0 || depths[i] < depths[*held] ? i : *held;
    }
    for (int bin = 0; bin < ICP_CLUSTER_POINTS; bin++) {
        if (nearest[bin] >= 0) {
            xy[count][0] = sighting->xy[nearest[bin]][0];
            xy[count++][1] = sighting->xy[nearest[bin]][1];
        }
    }
    return count;
}

bool register_dense(const struct track *track, const struct sighting *sighting, bool vector,
                    struct pose_fit *fit)
{
    float xy[ICP_CLUSTER_POINTS][2];
    const int count = near_outline(sighting, xy);
    struct icp_result result;
    if (!icp_register(&track->model, pose_at(track, sighting), (const float(*)[2])xy, count, vector,
                      &result) ||
        result.fit < 0.7F)
        return false;
    *fit = (struct pose_fit){.pose = result.pose,
                             .heading_sd_rad = 1 / sqrt(result.information.m[2][2] + 1) + 0.02};
    for (int axis = 0; axis < AXES; axis++)
        fit->sd_m[axis] =
            1 / sqrt(quadratic_form(&result.information, track_axis(track, axis)) + 0.01) + 0.05;
    return true;
}

void registration_remember(struct track *track, const struct sighting *sighting,
                           const struct track_settings *settings, bool vector)
{
    const struct pose2 pose = pose_at(track, sighting);
    track->kept_age_s = 0;
    track->kept_count = min_int(sighting->count, TRACK_KEPT_POINTS);
    for (int i = 0; i < track->kept_count; i++) {
        const float *point = sighting->xy[i * sighting->count / track->kept_count];
        track->kept_xy[i][0] = point[0] - (float)pose.x;
        track->kept_xy[i][1] = point[1] - (float)pose.y;
    }
    if (settings->model_free && track->confirmed && !track_on_foot(track) &&
        sighting->returns > SPARSE_RETURNS) {
        float xy[ICP_CLUSTER_POINTS][2];
        const int count = near_outline(sighting, xy);
        icp_absorb(&track->model, pose, (const float(*)[2])xy, count, vector);
    }
}
