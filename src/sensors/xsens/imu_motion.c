#include "sensors/xsens/imu_motion.h"

#include "sensors/xsens/imu_clock.h"

#define LEAST_RANGE_MPS2 49.0 /* 5 g, the narrowest accelerometer of any MTi */
#define UPWARD_GAIN 0.01
enum { MAX_AGE = 50 }; /* frames; the high-rate outputs put up to 20 between two ordinary ones */

/* Sources are listed best first. Returns the one to read from this frame, or 0. */
static unsigned choose(const unsigned *sources, int count, unsigned items, unsigned *in_use, int *age)
{
    if (*in_use && ++*age > MAX_AGE)
        *in_use = 0;
    for (int i = 0; i < count; i++) {
        if (items & sources[i]) {
            *age = 0;
            return *in_use = sources[i];
        }
        if (*in_use == sources[i])
            break;
    }
    return 0;
}

/* The steps of velocity and rotation cover the time since the last frame that had them; 0 if that is not
 * known. */
static double step_duration_s(struct imu_motion *motion, const struct mtdata *data)
{
    if (!(data->items & (MTDATA_VELOCITY_STEP | MTDATA_ROTATION_STEP)) || !(data->items & MTDATA_TIME))
        return 0;
    const int64_t ticks =
        motion->has_step_ticks ? imu_clock_ticks_between(motion->step_ticks, data->time_ticks) : 0;
    /* A longer time than before means that a frame was lost, and this step covers only a part of it. */
    const bool regular = ticks > 0 && ticks <= motion->ticks_per_step + 1;
    motion->has_step_ticks = true;
    motion->step_ticks = data->time_ticks;
    motion->ticks_per_step = ticks;
    return regular ? seconds(ticks * MTDATA_TICK_NS) : 0;
}

static void take_attitude(struct imu_motion *motion, const struct mtdata *data)
{
    const bool valid = !(data->items & MTDATA_STATUS) || (data->status & MTDATA_STATUS_FILTER_VALID);
    motion->latest.has_attitude = (data->items & MTDATA_ATTITUDE) && valid;
    motion->latest.level_from_imu =
        motion->latest.has_attitude ? quat_normalise(data->earth_from_sensor) : QUAT_IDENTITY;
}

/* A stored RotLocal can turn the earth's z downwards, as for NED, and the ids do not show it. Gravity does:
 * over any second, the road pushes a bike up. */
static void turn_earth_upright(struct imu_motion *motion)
{
    struct imu_sample *sample = &motion->latest;
    if (!sample->has_attitude)
        return;
    const double upward_mps2 = quat_rotate(sample->level_from_imu, sample->acceleration_mps2).z;
    /* Limited, so that no single blow or wild value outweighs what came before. */
    motion->upward_mps2 +=
        UPWARD_GAIN * (clamp(upward_mps2, -GRAVITY_MPS2, GRAVITY_MPS2) - motion->upward_mps2);
    if (motion->upward_mps2 < 0)
        sample->level_from_imu = quat_mul((struct quat){0, M_SQRT1_2, M_SQRT1_2, 0}, sample->level_from_imu);
}

/* Without the flags, whatever the narrowest sensor could not have measured is in doubt. */
static void take_clipping(struct imu_motion *motion, const struct mtdata *data)
{
    const struct vec3 a = motion->latest.acceleration_mps2;
    motion->has_clip_flags |= (data->items & MTDATA_CLIP_FLAGS) != 0;
    if (data->items & MTDATA_CLIP_FLAGS)
        motion->latest.clipped = (data->status & MTDATA_STATUS_CLIPPED) != 0;
    else if (!motion->has_clip_flags)
        motion->latest.clipped = fmax(fabs(a.x), fmax(fabs(a.y), fabs(a.z))) >= LEAST_RANGE_MPS2;
}

static void take_acceleration(struct imu_motion *motion, const struct mtdata *data, unsigned items,
                              double step_s)
{
    static const unsigned sources[] = {MTDATA_ACCELERATION, MTDATA_VELOCITY_STEP, MTDATA_FAST_ACCELERATION,
                                       MTDATA_FREE_ACCELERATION};
    const unsigned source =
        choose(sources, COUNT_OF(sources), items, &motion->acceleration_item, &motion->acceleration_age);
    struct vec3 *out = &motion->latest.acceleration_mps2;
    if (source == MTDATA_ACCELERATION)
        *out = data->acceleration_mps2;
    else if (source == MTDATA_VELOCITY_STEP)
        *out = vec3_scale(data->velocity_step_mps, 1 / step_s);
    else if (source == MTDATA_FAST_ACCELERATION)
        *out = data->fast_acceleration_mps2;
    else if (source == MTDATA_FREE_ACCELERATION)
        *out = quat_rotate(quat_inverse(data->earth_from_sensor),
                           vec3_add(data->free_acceleration_mps2, (struct vec3){0, 0, GRAVITY_MPS2}));
}

static bool take_rate(struct imu_motion *motion, const struct mtdata *data, unsigned items, double step_s)
{
    static const unsigned sources[] = {MTDATA_RATE, MTDATA_ROTATION_STEP, MTDATA_FAST_RATE};
    const unsigned source = choose(sources, COUNT_OF(sources), items, &motion->rate_item, &motion->rate_age);
    struct vec3 *out = &motion->latest.rate_radps;
    if (source == MTDATA_RATE)
        *out = data->rate_radps;
    else if (source == MTDATA_ROTATION_STEP)
        *out = vec3_scale(quat_log(data->rotation_step), 1 / step_s);
    else if (source == MTDATA_FAST_RATE)
        *out = data->fast_rate_radps;
    return source != 0;
}

bool imu_motion_add(struct imu_motion *motion, const struct mtdata *data)
{
    const double step_s = step_duration_s(motion, data);
    unsigned items = data->items;
    if (step_s == 0)
        items &= ~(unsigned)(MTDATA_VELOCITY_STEP | MTDATA_ROTATION_STEP);
    if (!(items & MTDATA_ATTITUDE))
        items &= ~(unsigned)MTDATA_FREE_ACCELERATION;
    take_attitude(motion, data);
    take_acceleration(motion, data, items, step_s);
    take_clipping(motion, data);
    turn_earth_upright(motion);
    return take_rate(motion, data, items, step_s) && motion->acceleration_item;
}
