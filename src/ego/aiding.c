#include "ego/aiding.h"

#define ROLLING_MPS 3.0 /* below it the velocity's direction is mostly error */
#define COURSE_MEMORY_S 5.0
#define ACCELERATION_MEMORY_S 0.15

static struct vec3 unit(struct vec3 v)
{
    return vec3_scale(v, 1 / fmax(vec3_norm(v), 1e-9));
}

struct vec3 aiding_ahead(const struct aiding *aiding, const struct motion *motion)
{
    const struct vec3 pointing = quat_rotate(motion->world_from_imu_frame.rotation, aiding->course);
    const double speed_mps = vec3_dot(pointing, motion->velocity_mps);
    /* The velocity does not dive with the forks. */
    return fabs(speed_mps) > ROLLING_MPS ? unit(vec3_scale(motion->velocity_mps, speed_mps)) : pointing;
}

void aiding_begin(struct aiding *aiding, struct vec3 course)
{
    aiding->course = course;
    aiding->course_s = aiding->unseen_s = aiding->acceleration_mps2 = 0;
}

/* The mean over the sweep, which is clear of vibration. */
static struct vec3 tyres_mps(const struct aiding *aiding, const struct trajectory *trajectory)
{
    return vec3_scale(vec3_sub(pose_apply(trajectory->knots[TRAJECTORY_STEPS], aiding->tyres),
                               pose_apply(trajectory->knots[0], aiding->tyres)),
                      1 / trajectory->duration_s);
}

static void learn_course(struct aiding *aiding, struct quat world_from_body, struct vec3 velocity_mps,
                         double elapsed_s)
{
    const struct vec3 along_body = quat_rotate(quat_inverse(world_from_body), velocity_mps);
    if (vec3_norm(along_body) < ROLLING_MPS)
        return;
    aiding->course_s = fmin(aiding->course_s + elapsed_s, COURSE_MEMORY_S);
    const double gain = fmin(elapsed_s / aiding->course_s, 1);
    aiding->course = unit(vec3_add(vec3_scale(aiding->course, 1 - gain), vec3_scale(unit(along_body), gain)));
}

double aiding_correct(struct aiding *aiding, struct odometry *odometry, const struct motion *before,
                      struct odometry_outcome outcome)
{
    struct filter *filter = &odometry->filter;
    const struct motion matched = filter->motion;
    const struct quat attitude = matched.world_from_imu_frame.rotation;
    const double elapsed_s = seconds(matched.t_ns - before->t_ns);
    const struct vec3 ahead = aiding_ahead(aiding, &matched),
                      tyres = tyres_mps(aiding, &odometry->trajectory);
    if (outcome.anchored)
        learn_course(aiding, attitude, tyres, elapsed_s);

    const struct rolling rolling = {ahead, vec3_dot(ahead, tyres), aiding->acceleration_mps2,
                                    quat_to_euler(attitude).roll, outcome.anchored};
    const double wheel_ratio = wheel_observe(&aiding->wheel, filter, &rolling);
    bool measured = outcome.anchored || wheel_ratio <= 1;
    if (!measured && outcome.matched && rocking_shows_rest(&aiding->rocking))
        measured = bike_observe_rest(filter, ahead, aiding->acceleration_mps2);
    if (outcome.adrift) {
        bike_observe_grip(filter, quat_rotate(attitude, aiding->course), tyres);
        if (!filter->inertial)
            bike_observe_balance(filter);
    }
    odometry_catch_up(odometry, &matched);

    aiding->unseen_s = measured ? 0 : aiding->unseen_s + elapsed_s;
    const double gained_mps =
        vec3_dot(ahead, vec3_sub(filter->inertial ? outcome.predicted_mps : filter->motion.velocity_mps,
                                 before->velocity_mps));
    aiding->acceleration_mps2 +=
        (gained_mps - aiding->acceleration_mps2 * elapsed_s) / fmax(ACCELERATION_MEMORY_S, elapsed_s);
    return wheel_ratio;
}
