#include "tools/pillion/formats/ros/survey.h"

#include <stdlib.h>
#include <string.h>

#define USUAL_PERIOD_S 0.1
#define SHORTEST_PERIOD_S 0.02
#define LONGEST_PERIOD_S 0.24
#define LONGEST_DELAY_S 0.3 /* of a driver, from the end of a turn to its message */
#define IMU_DELAY_S 0.05
#define OTHER_CLOCK_S 1.0
#define FARTHEST_START_S 600.0 /* between two sensors of one ride */
#define FASTEST_RADPS 1.5      /* on average; a vehicle that seems to turn faster gives degrees */
enum { LIDAR_MESSAGES = 30, RING_CLOUDS = 10, IMU_MESSAGES = 400, LEAST_IMU_MESSAGES = 20 };

struct timings {
    int count;
    int64_t stamp_ns[IMU_MESSAGES], arrival_ns[IMU_MESSAGES];
    int64_t latest_ns; /* the last arrival, however many there were */
};

struct surveyor {
    struct survey *survey;
    struct cloud_sweeper *sweeper;
    struct topic_choice choice;
    struct timings timings[ROS_ROLES];
    struct cloud cloud;
    int learnt_clouds;
    bool anchored;
    double end_s; /* since the stamp, if anchored */
    double force_sum, rate_squares, agreement_sum;
};

struct pillion_error *survey_note(struct survey *survey)
{
    return survey->note_count < SURVEY_MAX_NOTES ? &survey->notes[survey->note_count++] : NULL;
}

static bool learn_cloud(struct surveyor *s, const struct point_table *table, int64_t stamp_ns,
                        struct pillion_error *error)
{
    if (!cloud_unpack(table, stamp_ns, &s->cloud, error))
        return false;
    rings_learn(&s->sweeper->rings, &s->cloud);
    s->learnt_clouds += s->cloud.count > 0;
    if (s->cloud.anchored)
        s->end_s = s->cloud.earliest_s + s->cloud.span_s;
    s->anchored |= s->cloud.anchored;
    return true;
}

static void learn_sample(struct surveyor *s, const struct imu_sample *sample)
{
    const double force = vec3_norm(sample->acceleration_mps2);
    s->force_sum += force;
    s->rate_squares += vec3_dot(sample->rate_radps, sample->rate_radps);
    if (sample->has_attitude)
        s->agreement_sum += quat_rotate(sample->level_from_imu, sample->acceleration_mps2).z - force / 2;
}

static bool wants_more(const struct surveyor *s, enum ros_role role)
{
    if (role == ROS_INERTIAL)
        return s->timings[role].count < IMU_MESSAGES;
    const struct bag_topic *topic = s->choice.chosen[role];
    return s->timings[role].count < LIDAR_MESSAGES ||
           (ros_kind_of(topic) == ROS_POINT_CLOUD && s->learnt_clouds < RING_CLOUDS);
}

/* A message that makes no sense is passed over here, and warned of when it is played. */
static bool learn(struct surveyor *s, enum ros_role role, const struct bag_message *message,
                  struct ros_reader *reader, struct pillion_error *error)
{
    struct ros_header header;
    struct imu_sample sample;
    struct point_table table;
    const enum ros_kind kind = ros_kind_of(message->topic);
    if (!ros_read_stamp(reader, message, &header) || (kind == ROS_IMU && !ros_read_imu(reader, &sample)))
        return true;
    if (kind == ROS_IMU)
        learn_sample(s, &sample);
    if (kind == ROS_POINT_CLOUD && s->learnt_clouds < RING_CLOUDS && ros_read_cloud(reader, &table) &&
        !learn_cloud(s, &table, header.stamp_ns, error))
        return false;
    memcpy(role == ROS_LIDAR ? s->survey->lidar.frame : s->survey->imu.frame, header.frame,
           sizeof header.frame);
    struct timings *t = &s->timings[role];
    if (t->count < IMU_MESSAGES) {
        t->stamp_ns[t->count] = header.stamp_ns;
        t->arrival_ns[t->count++] = message->arrival_ns;
    }
    return true;
}

/* When the later of the two topics begins, the other should have got about as far. */
static void watch_order(struct surveyor *s, enum ros_role role, int64_t arrival_ns)
{
    const struct timings *other = &s->timings[role == ROS_LIDAR ? ROS_INERTIAL : ROS_LIDAR];
    if (s->timings[role].count == 0 && other->count > 0)
        s->survey->imu_apart = fabs(seconds(other->latest_ns - arrival_ns)) > OTHER_CLOCK_S;
    s->timings[role].latest_ns = arrival_ns;
}

static enum survey_outcome take(struct surveyor *s, struct bag *bag, const struct bag_message *message,
                                enum ros_role role, struct pillion_error *error)
{
    if (role != ROS_ROLES)
        watch_order(s, role, message->arrival_ns);
    if (role == ROS_ROLES ? ros_kind_of(message->topic) != ROS_STATIC_TRANSFORMS : !wants_more(s, role))
        return SURVEY_OK;
    struct ros_reader reader;
    if (!ros_open_message(bag, message, BAG_MAX_MESSAGE_BYTES, &reader, error))
        return SURVEY_FAILED;
    struct pillion_error cause;
    if (role == ROS_ROLES) {
        frames_add(&s->survey->frames, &reader);
    } else if (!learn(s, role, message, &reader, &cause)) {
        error_set(error, "%s: %s", message->topic->name, cause.text);
        return SURVEY_UNUSABLE;
    }
    return SURVEY_OK;
}

static bool has_enough(const struct surveyor *s, const struct bag *bag, const struct bag_settings *settings)
{
    return s->choice.chosen[ROS_LIDAR] && !wants_more(s, ROS_LIDAR) &&
           (!s->choice.chosen[ROS_INERTIAL] || s->timings[ROS_INERTIAL].count >= LEAST_IMU_MESSAGES) &&
           !topics_awaited(&s->choice, settings, bag);
}

static enum survey_outcome read_start(struct surveyor *s, struct bag *bag,
                                      const struct bag_settings *settings, struct pillion_error *error)
{
    struct bag_message message;
    enum read_result result = READ_OK;
    enum survey_outcome outcome = SURVEY_OK;
    while (outcome == SURVEY_OK && !has_enough(s, bag, settings) &&
           (result = bag_next(bag, &message, error)) == READ_OK)
        outcome = take(s, bag, &message, topics_hear(&s->choice, settings, message.topic), error);
    return result == READ_FAILED ? SURVEY_FAILED : outcome;
}

static int by_value(const void *a, const void *b)
{
    return (*(const int64_t *)a > *(const int64_t *)b) - (*(const int64_t *)a < *(const int64_t *)b);
}

/* The value that this share of them lie below. They are sorted on the way. */
static int64_t quantile(int64_t *values, int count, double share)
{
    qsort(values, (size_t)count, sizeof *values, by_value);
    return count > 0 ? values[(int)(share * count)] : 0;
}

static double median_step_s(const int64_t *times_ns, int count, int stride)
{
    int64_t steps[IMU_MESSAGES];
    for (int i = stride; i < count; i++)
        steps[i - stride] = times_ns[i] - times_ns[i - stride];
    return seconds(quantile(steps, max_int(count - stride, 0), 0.5));
}

static void settle_timing(const struct timings *t, struct surveyed_sensor *sensor)
{
    int64_t lags[IMU_MESSAGES];
    for (int i = 0; i < t->count; i++)
        lags[i] = t->arrival_ns[i] - t->stamp_ns[i];
    sensor->lag_ns = quantile(lags, t->count, 0.1);
    /* Over several messages, since a driver may send them in bursts. */
    const int stride = max_int(t->count / 3, 1);
    const double stamped_s = median_step_s(t->stamp_ns, t->count, stride);
    sensor->paced = fabs(median_step_s(t->arrival_ns, t->count, stride) - stamped_s) <= 0.15 * stamped_s;
}

/* A turn's message cannot arrive until the turn is over. A stamp on the sensor's own clock is the start in
 * the drivers that use one. */
static void settle_turn(struct surveyor *s)
{
    const struct timings *t = &s->timings[ROS_LIDAR];
    double period_s = median_step_s(t->stamp_ns, t->count, 1);
    period_s = period_s > SHORTEST_PERIOD_S && period_s < LONGEST_PERIOD_S ? period_s : USUAL_PERIOD_S;
    const double lag_s = seconds(s->survey->lidar.lag_ns);
    const bool packets = ros_kind_of(s->survey->lidar.topic) == ROS_VELODYNE_SCAN;
    s->sweeper->period_ns = nanoseconds(period_s);
    s->sweeper->stamp_is_end = packets || (lag_s > -IMU_DELAY_S && lag_s < 0.9 * period_s);
    s->survey->end_after_stamp_ns = nanoseconds(s->anchored                ? s->end_s
                                                : s->sweeper->stamp_is_end ? 0
                                                                           : period_s);
}

/* Returns why the IMU cannot be used, or NULL. */
static const char *settle_clocks(struct surveyor *s)
{
    struct survey *v = s->survey;
    const double apart_s = seconds(v->lidar.lag_ns - v->end_after_stamp_ns) - seconds(v->imu.lag_ns);
    /* A bag that was converted from other files has its stamps for arrivals. */
    const double least_s = -IMU_DELAY_S - (v->lidar.lag_ns == 0 ? seconds(s->sweeper->period_ns) : 0);
    v->two_clocks = v->lidar.paced && v->imu.paced && (apart_s < least_s || apart_s > LONGEST_DELAY_S);
    const double start_s = seconds(s->timings[ROS_INERTIAL].stamp_ns[0] - s->timings[ROS_LIDAR].stamp_ns[0]);
    if (!v->two_clocks && fabs(start_s) > FARTHEST_START_S &&
        (v->imu_apart || fabs(apart_s) > LONGEST_DELAY_S || !v->imu.paced))
        return "its stamps are on another clock than the LiDAR's, and the times of recording do not tie the "
               "two";
    if (median_step_s(s->timings[ROS_INERTIAL].stamp_ns, s->timings[ROS_INERTIAL].count,
                      s->timings[ROS_INERTIAL].count / 2) <= 0)
        return "its stamps do not advance";
    if (v->two_clocks)
        error_set(survey_note(v),
                  "the stamps of %s and %s are on two clocks, %.3f s apart; they are aligned by the "
                  "times of recording, and pillion calibrate finds the driver's delay that is left",
                  v->lidar.topic->name, v->imu.topic->name, fabs(apart_s));
    return NULL;
}

/* Returns why the IMU cannot be used, or NULL. */
static const char *settle_units(struct surveyor *s)
{
    struct survey *v = s->survey;
    const int count = s->timings[ROS_INERTIAL].count;
    const double force = s->force_sum / count;
    const bool in_g = force > 0.8 && force < 1.6;
    const bool in_degrees = s->rate_squares / count > square(FASTEST_RADPS);
    if (!in_g && !(force > 0.8 * GRAVITY_MPS2 && force < 1.6 * GRAVITY_MPS2))
        return "its acceleration does not have the size of gravity, in m/s^2 or in g";
    if (s->rate_squares == 0 && count >= LEAST_IMU_MESSAGES)
        return "it gives no rate of turn";
    v->acceleration_unit_mps2 = in_g ? GRAVITY_MPS2 : 1;
    v->rate_unit_radps = in_degrees ? radians(1) : 1;
    v->attitude_is_sound = s->agreement_sum > 0; /* not so if the earth's axes are north, east and down */
    if (in_g || in_degrees)
        error_set(survey_note(v), "%s is read as %s and %s a second", v->imu.topic->name,
                  in_g ? "g" : "m/s^2", in_degrees ? "degrees" : "radians");
    return NULL;
}

static void settle_imu(struct surveyor *s)
{
    struct survey *v = s->survey;
    settle_timing(&s->timings[ROS_INERTIAL], &v->imu);
    const char *cause = s->timings[ROS_INERTIAL].count < 2 ? "it has no two sound messages" : settle_units(s);
    cause = cause ? cause : settle_clocks(s);
    if (!cause)
        return;
    error_set(survey_note(v), "%s is set aside: %s", v->imu.topic->name, cause);
    v->imu.topic = NULL;
}

static bool settle(struct surveyor *s, const struct bag *bag, struct pillion_error *error)
{
    struct survey *v = s->survey;
    struct pillion_error cause;
    v->lidar.topic = s->choice.chosen[ROS_LIDAR];
    v->imu.topic = s->choice.chosen[ROS_INERTIAL];
    if (s->timings[ROS_LIDAR].count == 0)
        return error_set(error, "no sound message of the type PointCloud2 or VelodyneScan; %s",
                         bag_last_warning(bag)[0] ? bag_last_warning(bag)
                                                  : "pillion inspect lists the topics");
    if (ros_kind_of(v->lidar.topic) == ROS_POINT_CLOUD && !rings_settle(&s->sweeper->rings, &cause))
        return error_set(error, "%s: %s", v->lidar.topic->name, cause.text);
    settle_timing(&s->timings[ROS_LIDAR], &v->lidar);
    settle_turn(s);
    if (v->imu.topic)
        settle_imu(s);
    return true;
}

enum survey_outcome survey_bag(struct bag *bag, const struct bag_settings *settings, struct survey *survey,
                               struct cloud_sweeper *sweeper, struct pillion_error *error)
{
    struct surveyor s = {.survey = survey, .sweeper = sweeper};
    enum survey_outcome outcome = read_start(&s, bag, settings, error);
    cloud_release(&s.cloud);
    if (outcome == SURVEY_OK && !topics_check(&s.choice, settings, bag, error))
        outcome = SURVEY_UNCHOSEN;
    return outcome != SURVEY_OK || settle(&s, bag, error) ? outcome : SURVEY_UNUSABLE;
}
