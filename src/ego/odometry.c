#include "ego/odometry.h"

#define LEAST_SLACK_M 0.05
#define SLACK_DEVIATIONS 2.0
#define WIDE_SLACK_M 1.0
#define SURPRISE_M 0.02
#define FAIR_AGREEMENT 0.75
#define LURCH_M 0.2
#define LEAST_OVERLAP 0.05
#define LEAST_AGREEMENT 0.5
#define USUAL_SHARE 0.7 /* of the usual agreement of upright surfaces, below which a match is in doubt */
#define VANISHED_SHARE 0.2
#define HABIT_MEMORY_S 0.5
#define HABIT_GAIN 0.3
#define FIRM_UPRIGHTS 0.08
#define FEW_FACING 0.005
#define FEW_UPRIGHTS 0.03 /* as a share of the sample; fewer could all be on one passing vehicle */

#define PRIOR_LEAST_OVERLAP 0.2
#define PRIOR_LEAST_AGREEMENT 0.6
#define PRIOR_LEAST_UPRIGHT_AGREEMENT 0.5
#define PRIOR_FACING_SHARE 0.3 /* of what the local map has, or lately had */
#define PRIOR_SLACK_M 0.12 /* also the most that the prior map may move the pose away from the local one */

#define BLIND_MPS 0.7
#define SIDEWAYS_MPS 1.0 /* the LiDAR's, as the bike leans over */
#define BALANCING_MPS 5.0
#define UNBALANCED_RADPS 0.1
#define MAP_POSITION_M 0.002 /* how well the pose is known against a map that it has just matched */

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
    odometry->rate_radps = trajectory_rate_radps(&odometry->trajectory, 0, TRAJECTORY_STEPS);
}

void odometry_correct(struct odometry *odometry, const double *error)
{
    motion_correct(&odometry->filter.motion, error);
    correct_trajectory(odometry, error);
}

static double predicted_slack_m(const struct filter *filter)
{
    const double deviation_m = hypot(filter_deviation(filter, FILTER_POSITION),
                                     NDT_TYPICAL_RANGE_M * filter_deviation(filter, FILTER_ATTITUDE));
    return clamp(SLACK_DEVIATIONS * deviation_m, LEAST_SLACK_M, WIDE_SLACK_M);
}

static struct sweep_match match_from_prediction(struct odometry *odometry, const struct map_link *map,
                                                double slack_m)
{
    struct sweep_match match = {0};
    sweep_match(&match, &odometry->sample, &odometry->filter, map, slack_m, &odometry->pass);
    return match;
}

static double upright_fit(const struct sweep_signs *signs)
{
    return signs->upright_share * signs->upright_agreement;
}

/* A street does not vanish from one sweep to the next. */
static bool is_usable(const struct odometry *odometry, const struct sweep_match *match)
{
    const struct sweep_signs *signs = &match->signs;
    return match->weak_count < 6 && signs->overlap > LEAST_OVERLAP && signs->agreement > LEAST_AGREEMENT &&
           upright_fit(signs) >= VANISHED_SHARE * (upright_fit(&odometry->usual) - FEW_UPRIGHTS);
}

static void grow_used_to(struct sweep_signs *usual, const struct sweep_signs *signs)
{
    usual->upright_share += HABIT_GAIN * (signs->upright_share - usual->upright_share);
    usual->upright_agreement += HABIT_GAIN * (signs->upright_agreement - usual->upright_agreement);
    usual->facing_share += HABIT_GAIN * (signs->facing_share - usual->facing_share);
}

static bool is_convincing(const struct odometry *odometry, const struct sweep_match *match)
{
    return is_usable(odometry, match) &&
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

static double fit_of(const struct sweep_match *match)
{
    return match->signs.overlap * match->signs.agreement;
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
    const struct sweep_match second = match_from_prediction(odometry, local, WIDE_SLACK_M);
    /* A bike can swerve in an instant but not change its speed, whatever a truck alongside suggests. */
    const bool plausible = vec3_norm(vec3_at(second.error + FILTER_POSITION)) <
                           LURCH_M + 3 * filter_deviation(&odometry->filter, FILTER_POSITION);
    if (plausible && is_usable(odometry, &second) &&
        USUAL_SHARE * second.signs.upright_agreement >
            match->signs.upright_agreement * is_usable(odometry, match)) {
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
    sweep_match(&on_prior, &odometry->sample, &odometry->filter, prior, PRIOR_SLACK_M, &odometry->pass);
    *fit = fit_of(&on_prior);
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
    if (!filter->inertial || missed_m < SURPRISE_M + 2 * filter_deviation(filter, FILTER_POSITION))
        return;
    const double variance = square(missed_m / elapsed_s);
    filter_widen(filter, FILTER_VELOCITY, variance);
    filter_widen(filter, FILTER_POSITION, variance * square(elapsed_s));
    for (int i = 0; i < 3; i++) {
        filter->covariance[FILTER_POSITION + i][FILTER_VELOCITY + i] += variance * elapsed_s;
        filter->covariance[FILTER_VELOCITY + i][FILTER_POSITION + i] += variance * elapsed_s;
    }
    if (!filter_estimate(filter, &match->evidence, match->error))
        *match = (struct sweep_match){.weak_count = 6};
}

/* Without an IMU nothing else holds the heading on an empty plain. A bike goes where it points, and turns as
 * it leans. */
static void assume_balance(struct filter *filter)
{
    const struct motion *motion = &filter->motion;
    const struct euler attitude = quat_to_euler(motion->world_from_imu_frame.rotation);
    const struct vec3 left = {-sin(attitude.yaw), cos(attitude.yaw), 0};
    const double sideways[FILTER_SIZE] = {[FILTER_VELOCITY] = left.x, left.y};
    filter_observe(filter, sideways, -vec3_dot(left, motion->velocity_mps), SIDEWAYS_MPS);
    const double speed_mps = fmax(vec3_norm(motion->velocity_mps), BALANCING_MPS);
    const double turning[FILTER_SIZE] = {[FILTER_SPIN + 2] = 1};
    filter_observe(filter, turning,
                   -GRAVITY_MPS2 * tan(clamp(attitude.roll, -1, 1)) / speed_mps - motion->spin_radps.z,
                   UNBALANCED_RADPS);
}

/* After a match that left some direction free. The local map grows from this pose, so the next match tells
 * only how far the bike went from it, however wrong it is. And a doubt that grew without bound would let the
 * least trace of a pull in that direction throw the pose. */
static void ride_blind(struct filter *filter)
{
    filter_reset(filter, FILTER_POSITION, MAP_POSITION_M);
    if (filter_deviation(filter, FILTER_VELOCITY) > 3 * BLIND_MPS)
        filter_reset(filter, FILTER_VELOCITY, BLIND_MPS);
    if (filter->inertial)
        return;
    filter_reset(filter, FILTER_ATTITUDE, MAP_POSITION_M / NDT_TYPICAL_RANGE_M);
    assume_balance(filter);
}

struct odometry_outcome odometry_follow(struct odometry *odometry, const struct imu_log *imu,
                                        const struct sweep *sweep, const struct map_link *local,
                                        const struct map_link *prior)
{
    const struct filter before = odometry->filter;
    odometry_predict(odometry, imu, sweep);
    const double slack_m = predicted_slack_m(&odometry->filter);
    if (seconds(sweep->start_ns - before.motion.t_ns) > HABIT_MEMORY_S)
        odometry->usual = (struct sweep_signs){0};
    struct odometry_outcome outcome = {0};
    struct sweep_match match = {0};

    /* While all is well on the prior map, the local one need not be asked. */
    odometry->on_prior &= prior != NULL;
    if (odometry->on_prior) {
        match = match_from_prediction(odometry, prior, slack_m);
        outcome.prior_fit = fit_of(&match);
        odometry->on_prior = prior_fits(&match, odometry->usual.facing_share) && !match.weak_count &&
                             ndt_motion_m(match.error) < 2 * slack_m;
    }
    if (!odometry->on_prior) {
        match = match_from_prediction(odometry, local, slack_m);
        if (!is_convincing(odometry, &match))
            match_afresh(odometry, &before, sweep, local, &match);
        odometry->on_prior = prior && match_prior_too(odometry, prior, &match, &outcome.prior_fit);
    }

    outcome.matched = is_usable(odometry, &match);
    if (outcome.matched)
        grow_used_to(&odometry->usual, &match.signs);
    else
        match = (struct sweep_match){.weak_count = 6};

    outcome.firm = !match.weak_count && upright_fit(&match.signs) > FIRM_UPRIGHTS;
    if (outcome.firm)
        inflate_velocity(&odometry->filter, &match,
                         seconds(odometry->filter.motion.t_ns - before.motion.t_ns));
    filter_update(&odometry->filter, &match.evidence, match.error);
    correct_trajectory(odometry, match.error);
    if (outcome.matched && match.weak_count)
        ride_blind(&odometry->filter);
    return outcome;
}
