#include "ego/odometry.h"

#define LEAST_SLACK_M 0.05
#define SLACK_DEVIATIONS 2.0
#define WIDE_SLACK_M 1.0
#define LEAST_INNOVATION_M 0.02
#define FAIR_AGREEMENT 0.75
#define LURCH_M 0.2
#define LEAST_OVERLAP 0.05
#define LEAST_AGREEMENT 0.5
#define USUAL_SHARE 0.7 /* of the usual agreement of upright surfaces, below which a match is in doubt */
#define VANISHED_SHARE 0.2
#define HABIT_MEMORY_S 0.5
#define HABIT_GAIN 0.3
#define FEW_FACING 0.005
#define FEW_UPRIGHTS 0.03 /* as a share of the sample; fewer could all be on one passing vehicle */

#define PRIOR_LEAST_OVERLAP 0.2
#define PRIOR_LEAST_AGREEMENT 0.6
#define PRIOR_LEAST_UPRIGHT_AGREEMENT 0.5
#define PRIOR_FACING_SHARE 0.3 /* of what the local map has, or lately had */
#define PRIOR_SLACK_M 0.12 /* also the most that the prior map may move the pose away from the local one */

/* What may be a vehicle is taken to stand only if the bike passes it, at a speed that is not in doubt. */
#define PASSING_MPS 3.0
#define SURE_MPS 0.6

#define KNOWN_BIAS_RADPS 0.001 /* over three axes; it takes a second or two */

#define BRIEF_GAP_S 0.25 /* between anchors: the landmarks' voxels are still from before it */
#define MAP_LAG_S 0.5    /* the mean age of the points in a voxel that has just come near enough to match */
#define MAP_POSITION_M 0.002 /* how well the pose is known against a map that it has just matched */

enum {
    LEAST_LANDMARKS = 10,
    RICH_PLACES = 16, /* of landmarks, in a full sample: a lean one will still hold a firm anchor */
    RICH_LEAN_PLACES = 10,
};

void odometry_predict(struct odometry *odometry, const struct imu_log *imu, const struct sweep *sweep)
{
    filter_begin(&odometry->filter, imu, odometry->rate_radps);
    trajectory_predict(&odometry->trajectory, &odometry->filter, imu, sweep);
    sweep_sample_place(&odometry->sample, sweep, &odometry->trajectory, odometry->imu_frame_from_lidar,
                       odometry->deskew);
}

static void correct_trajectory(struct odometry *odometry, const double *error)
{
    trajectory_correct(&odometry->trajectory, error);
    odometry->rate_radps = trajectory_rate_radps(&odometry->trajectory, 0, TRAJECTORY_STEPS / 2);
}

void odometry_correct(struct odometry *odometry, const double *error)
{
    motion_correct(&odometry->filter.motion, error);
    correct_trajectory(odometry, error);
}

void odometry_catch_up(struct odometry *odometry, const struct motion *was)
{
    const struct motion *now = &odometry->filter.motion;
    const struct vec3 parts[] = {
        vec3_sub(now->world_from_imu_frame.position, was->world_from_imu_frame.position),
        quat_log(
            quat_mul(now->world_from_imu_frame.rotation, quat_inverse(was->world_from_imu_frame.rotation))),
        vec3_sub(now->velocity_mps, was->velocity_mps), vec3_sub(now->spin_radps, was->spin_radps)};
    double error[FILTER_SEEN];
    for (int i = 0; i < COUNT_OF(parts); i++)
        vec3_store(error + 3 * i, parts[i]);
    correct_trajectory(odometry, error);
}

/* A doubt along the road needs no search while there is nothing to find. */
static double predicted_slack_m(const struct odometry *odometry)
{
    const struct filter *filter = &odometry->filter;
    double variance = square(filter_deviation(filter, FILTER_POSITION)) +
                      square(NDT_TYPICAL_RANGE_M * filter_deviation(filter, FILTER_ATTITUDE));
    if (!odometry->landmarks_seen && odometry->unanchored_s > BRIEF_GAP_S)
        variance -= square(filter_deviation_along(filter, FILTER_POSITION, odometry->sample.ahead));
    return clamp(SLACK_DEVIATIONS * sqrt(fmax(variance, 0)), LEAST_SLACK_M, WIDE_SLACK_M);
}

static enum anchor_trust local_trust(const struct odometry *odometry)
{
    const struct filter *filter = &odometry->filter;
    return vec3_norm(filter->motion.velocity_mps) > PASSING_MPS &&
                   filter_deviation_along(filter, FILTER_VELOCITY, odometry->sample.ahead) < SURE_MPS
               ? TRUST_PASSED
               : TRUST_FIXED;
}

static struct sweep_match match_from_prediction(struct odometry *odometry, const struct map_link *map,
                                                double slack_m, enum anchor_trust trust)
{
    struct sweep_match match = {0};
    sweep_match(&match, &odometry->sample, &odometry->filter, map, (struct match_terms){slack_m, trust},
                &odometry->pass);
    return match;
}

static double upright_fit(const struct sweep_signs *signs)
{
    return signs->upright_share * signs->upright_agreement;
}

static double fit_of(const struct sweep_signs *signs)
{
    return signs->overlap * signs->agreement;
}

static double level_fit(const struct sweep_signs *signs)
{
    return fit_of(signs) - upright_fit(signs);
}

/* A street that is still in sight does not stop fitting from one sweep to the next. A queue that moves off
 * does. */
static bool has_vanished(const struct odometry *odometry, const struct sweep_signs *signs)
{
    const double least = FEW_UPRIGHTS + upright_fit(signs) / VANISHED_SHARE;
    return upright_fit(&odometry->usual) - odometry->moving_share > least &&
           sweep_sample_upright_share(&odometry->sample) - odometry->moving_share > least;
}

static bool is_usable(const struct odometry *odometry, const struct sweep_match *match)
{
    const struct sweep_signs *signs = &match->signs;
    return match->weak_count < 6 && signs->overlap > LEAST_OVERLAP && signs->agreement > LEAST_AGREEMENT &&
           !has_vanished(odometry, signs);
}

static void grow_used_to(struct sweep_signs *usual, const struct sweep_signs *signs)
{
    usual->overlap += HABIT_GAIN * (signs->overlap - usual->overlap);
    usual->agreement += HABIT_GAIN * (signs->agreement - usual->agreement);
    usual->upright_share += HABIT_GAIN * (signs->upright_share - usual->upright_share);
    usual->upright_agreement += HABIT_GAIN * (signs->upright_agreement - usual->upright_agreement);
    usual->facing_share += HABIT_GAIN * (signs->facing_share - usual->facing_share);
}

/* Walls fit whatever the pitch, and the road whatever the heading, so each is judged by itself. */
static bool is_convincing(const struct odometry *odometry, const struct sweep_match *match)
{
    return is_usable(odometry, match) &&
           level_fit(&match->signs) >= USUAL_SHARE * level_fit(&odometry->usual) &&
           (match->signs.upright_share < FEW_UPRIGHTS ||
            match->signs.upright_agreement >
                USUAL_SHARE * fmax(odometry->usual.upright_agreement, FAIR_AGREEMENT));
}

static bool prior_fits(const struct sweep_match *match, double expected_facing_share)
{
    return match->signs.facing_share >= PRIOR_FACING_SHARE * (expected_facing_share - FEW_FACING) &&
           match->weak_count < 6 && match->signs.overlap > PRIOR_LEAST_OVERLAP &&
           match->signs.agreement > PRIOR_LEAST_AGREEMENT &&
           (match->signs.upright_share < FEW_UPRIGHTS ||
            match->signs.upright_agreement > PRIOR_LEAST_UPRIGHT_AGREEMENT);
}

/* Tries again as if there were no IMU and no telling what the bike did. Keeps that only if it fits far
 * better. */
static void match_afresh(struct odometry *odometry, const struct filter *before, const struct sweep *sweep,
                         const struct map_link *local, struct sweep_match *match)
{
    const struct filter first_filter = odometry->filter;
    const struct trajectory first_trajectory = odometry->trajectory;
    odometry->filter = *before;
    odometry_predict(odometry, NULL, sweep);
    filter_reset(&odometry->filter, FILTER_ATTITUDE, WIDE_SLACK_M / NDT_TYPICAL_RANGE_M);
    const struct sweep_match second =
        match_from_prediction(odometry, local, WIDE_SLACK_M, local_trust(odometry));
    /* A bike can swerve in an instant but not change its speed, whatever a truck alongside suggests. */
    const bool plausible = vec3_norm(vec3_at(second.error + FILTER_POSITION)) <
                           LURCH_M + 3 * filter_deviation(&odometry->filter, FILTER_POSITION);
    if (plausible && is_usable(odometry, &second) &&
        (!is_usable(odometry, match) ||
         USUAL_SHARE * second.signs.upright_agreement > match->signs.upright_agreement ||
         USUAL_SHARE * level_fit(&second.signs) > level_fit(&match->signs))) {
        *match = second;
        return;
    }
    odometry->filter = first_filter;
    odometry->trajectory = first_trajectory;
    sweep_sample_place(&odometry->sample, sweep, &odometry->trajectory, odometry->imu_frame_from_lidar,
                       odometry->deskew);
}

/* The prior map is believed when it fits, pins the pose as well as the local map does, and agrees with it. */
static bool match_prior_too(struct odometry *odometry, const struct map_link *prior,
                            struct sweep_match *match, double *fit)
{
    struct sweep_match on_prior = *match;
    sweep_match(&on_prior, &odometry->sample, &odometry->filter, prior,
                (struct match_terms){PRIOR_SLACK_M, TRUST_ALL}, &odometry->pass);
    *fit = fit_of(&on_prior.signs);
    double apart[6];
    for (int i = 0; i < 6; i++)
        apart[i] = on_prior.error[i] - match->error[i];
    if (!prior_fits(&on_prior, match->signs.facing_share) ||
        (is_usable(odometry, match) &&
         (on_prior.weak_count > match->weak_count || ndt_motion_m(apart) > PRIOR_SLACK_M)))
        return false;
    *match = on_prior;
    return true;
}

/* A velocity that is plainly wrong must be put right at once, or the filter blames gravity and the biases for
 * it. */
static void inflate_velocity(struct filter *filter, struct sweep_match *match, double elapsed_s)
{
    const double missed_m = vec3_norm(vec3_at(match->error + FILTER_POSITION));
    if (!filter->inertial || missed_m < LEAST_INNOVATION_M + 2 * filter_deviation(filter, FILTER_POSITION))
        return;
    const double variance = square(missed_m / elapsed_s);
    filter_widen(filter, FILTER_VELOCITY, variance);
    filter_widen(filter, FILTER_POSITION, variance * square(elapsed_s));
    for (int i = 0; i < 3; i++) {
        filter->covariance[FILTER_POSITION + i][FILTER_VELOCITY + i] += variance * elapsed_s;
        filter->covariance[FILTER_VELOCITY + i][FILTER_POSITION + i] += variance * elapsed_s;
    }
    if (!filter_estimate(filter, &match->evidence, match->error))
        *match = SWEEP_MATCH_FAILED;
}

/* After a match that left some direction free. The local map grows from this pose, so the next match tells
 * only how far the bike went from it, however wrong it is. Along the road that map is smeared by the speed's
 * error, so the first landmarks to match set the position in it, and only later ones the speed. */
static void forget_place(struct odometry *odometry, struct odometry_outcome outcome)
{
    struct filter *filter = &odometry->filter;
    const struct vec3 ahead = odometry->sample.ahead;
    if (outcome.adrift) {
        filter_reset(filter, FILTER_POSITION, MAP_POSITION_M);
        if (!filter->inertial)
            filter_reset(filter, FILTER_ATTITUDE, MAP_POSITION_M / NDT_TYPICAL_RANGE_M);
    }
    if (odometry->unanchored_s > (outcome.adrift ? 0 : BRIEF_GAP_S))
        filter_reset_along(filter, FILTER_POSITION, ahead,
                           filter_deviation_along(filter, FILTER_VELOCITY, ahead) *
                               fmin(odometry->unanchored_s, MAP_LAG_S));
}

/* Until the gyroscope's bias is known, the match alone holds the heading, on a map that is still young. */
static bool is_steadied(const struct odometry *odometry)
{
    return !odometry->sample.thorough && odometry->filter.inertial &&
           filter_deviation(&odometry->filter, FILTER_GYRO_BIAS) < KNOWN_BIAS_RADPS;
}

/* Among many landmarks, and with an IMU, more points would only average noise that is already below the map's
 * own error. */
static bool can_spare_points(const struct odometry *odometry, const struct sweep_match *match)
{
    return !odometry->sample.thorough && odometry->filter.inertial && !match->weak_count &&
           match->anchor.fixed &&
           match->anchor.places >= (odometry->sample.lean ? RICH_LEAN_PLACES : RICH_PLACES);
}

void odometry_note_movers(struct odometry *odometry, const struct scan *scan)
{
    const struct sweep_sample *sample = &odometry->sample;
    int count = 0;
    for (int i = 0; i < sample->pixel_count; i++)
        count += scan->label[sample->pixels[i]] == LABEL_MOVING;
    odometry->moving_share = (double)count / max_int(sample->pixel_count, 1);
}

struct odometry_outcome odometry_follow(struct odometry *odometry, const struct imu_log *imu,
                                        const struct sweep *sweep, const struct map_link *local,
                                        const struct map_link *prior)
{
    const struct filter before = odometry->filter;
    odometry_predict(odometry, imu, sweep);
    const double slack_m = predicted_slack_m(odometry);
    if (seconds(sweep->start_ns - before.motion.t_ns) > HABIT_MEMORY_S)
        odometry->usual = (struct sweep_signs){0};
    struct odometry_outcome outcome = {0};
    struct sweep_match match = {0};

    /* While all is well on the prior map, the local one need not be asked. */
    odometry->on_prior &= prior != NULL;
    if (odometry->on_prior) {
        match = match_from_prediction(odometry, prior, slack_m, TRUST_ALL);
        outcome.prior_fit = fit_of(&match.signs);
        odometry->on_prior = prior_fits(&match, odometry->usual.facing_share) && !match.weak_count &&
                             ndt_motion_m(match.error) < 2 * slack_m;
    }
    if (!odometry->on_prior) {
        match = match_from_prediction(odometry, local, slack_m, local_trust(odometry));
        if (!is_convincing(odometry, &match))
            match_afresh(odometry, &before, sweep, local, &match);
        odometry->on_prior = prior && match_prior_too(odometry, prior, &match, &outcome.prior_fit);
    }

    outcome.matched = is_usable(odometry, &match);
    if (outcome.matched)
        grow_used_to(&odometry->usual, &match.signs);
    else
        match = SWEEP_MATCH_FAILED;

    const double elapsed_s = seconds(odometry->filter.motion.t_ns - before.motion.t_ns);
    if (!match.weak_count && match.anchor.places >= FIRM_PLACES)
        inflate_velocity(&odometry->filter, &match, elapsed_s);
    outcome.predicted_mps = odometry->filter.motion.velocity_mps;
    filter_update(&odometry->filter, &match.evidence, match.error);
    correct_trajectory(odometry, match.error);

    outcome.anchored = match.anchor.places > 0;
    outcome.fixed = match.anchor.fixed;
    outcome.adrift = outcome.matched && match.weak_count > !outcome.anchored;
    outcome.test_ratio = match.test_ratio;
    odometry->unanchored_s = outcome.anchored ? 0 : odometry->unanchored_s + elapsed_s;
    odometry->landmarks_seen =
        outcome.fixed || sweep_sample_count_fixed(&odometry->sample) >= LEAST_LANDMARKS;
    odometry->sample.steadied = outcome.matched && is_steadied(odometry);
    odometry->sample.lean = can_spare_points(odometry, &match);
    if (outcome.matched)
        forget_place(odometry, outcome);
    return outcome;
}
