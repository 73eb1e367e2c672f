/* A LiDAR's message is held back until the IMU has passed its end, or the LiDAR's next message comes, so that
 * the two can be given in order of time. */
#include "tools/pillion/formats/ros/ros_ride.h"

#include <stdlib.h>
#include <string.h>

#include "sensors/velodyne/packet.h"
#include "tools/pillion/formats/ros/stamp_line.h"

#define LEAD_NS (20 * NS_PER_MS) /* of the IMU, before the first sweep */
#define LONGEST_MESSAGE_NS NS_PER_S
enum { QUEUE_SIZE = 8192 };

struct packet {
    int64_t t_ns;
    uint8_t bytes[VELODYNE_PACKET_SIZE];
};

struct ros_ride {
    const char *path;
    struct bag *bag, *imu_bag; /* the second only where the topics are not interleaved */
    struct survey survey;
    struct stamp_line lidar_line, imu_line;
    int64_t start_ns, skip_ns;
    long long lidar_messages;
    bool ended, imu_ended, has_ahead;
    struct bag_message ahead; /* the LiDAR's next, of which nothing has been read */

    int held, given; /* the sweep, or the packets, of the latest message */
    int64_t held_until_ns;
    struct packet *packets;
    struct datagram datagram;
    struct cloud cloud;
    int points;
    struct cloud_sweeper sweeper;

    int64_t queued, taken, sample_ns;
    struct imu_sample queue[QUEUE_SIZE];
};

static bool open_bags(struct ros_ride *r, struct pillion_error *error)
{
    const struct survey *v = &r->survey;
    bag_rewind(r->bag);
    r->lidar_line = (struct stamp_line){
        .paced = v->lidar.paced, .lag_ns = v->lidar.lag_ns, .step_ns = r->sweeper.period_ns};
    r->imu_line = (struct stamp_line){.paced = v->imu.paced, .lag_ns = v->imu.lag_ns};
    r->imu_ended = !v->imu.topic;
    if (v->imu.topic && v->imu_apart && !(r->imu_bag = bag_open(r->path, error)))
        return false;
    return ros_kind_of(v->lidar.topic) == ROS_POINT_CLOUD ||
           (r->packets = calloc(ROS_MAX_PACKETS, sizeof *r->packets)) || error_set(error, "out of memory");
}

enum survey_outcome ros_ride_open(const char *path, const struct config *config, struct ros_ride **ride,
                                  struct pillion_error *error)
{
    struct ros_ride *r = *ride = lined_create(sizeof *r);
    struct pillion_error cause = {"out of memory"};
    enum survey_outcome outcome = SURVEY_FAILED;
    if (r && (r->bag = bag_open(path, &cause))) {
        r->path = path;
        r->start_ns = r->sample_ns = -1;
        r->datagram = (struct datagram){.port = (uint16_t)config->lidar.port, .size = VELODYNE_PACKET_SIZE};
        outcome = survey_bag(r->bag, &config->bag, &r->survey, &r->sweeper, &cause);
    }
    if (outcome == SURVEY_OK && open_bags(r, &cause))
        return outcome;
    ros_ride_close(r);
    *ride = NULL;
    if (outcome == SURVEY_OK || outcome == SURVEY_FAILED) {
        error_set(error, "%s", cause.text);
        return SURVEY_FAILED;
    }
    error_set(error, "%s: %s", path, cause.text);
    return outcome;
}

void ros_ride_close(struct ros_ride *ride)
{
    if (!ride)
        return;
    bag_close(ride->bag);
    bag_close(ride->imu_bag);
    cloud_release(&ride->cloud);
    free(ride->packets);
    lined_destroy(ride);
}

static bool pass_over(struct ros_ride *r)
{
    bag_warn(r->bag, "message %lld of %s is skipped: it is cut short or damaged", r->lidar_messages,
             r->survey.lidar.topic->name);
    return true;
}

static void begin_at(struct ros_ride *r, int64_t t_ns)
{
    r->start_ns = r->start_ns < 0 ? t_ns : r->start_ns;
}

/* The reader stands before the packets, of which the last has the stamp stamp_ns, now mended to t_ns. */
static void hold_packets(struct ros_ride *r, struct ros_reader *reader, int64_t stamp_ns, int64_t t_ns)
{
    uint32_t count;
    ros_read_count(reader, &count);
    const uint8_t *bytes;
    for (int64_t own_ns; count-- > 0 && ros_read_packet(reader, &own_ns, &bytes);) {
        struct packet *packet = &r->packets[r->held];
        packet->t_ns =
            llabs(own_ns - stamp_ns) < LONGEST_MESSAGE_NS ? stamp_shifted(t_ns, own_ns - stamp_ns) : t_ns;
        memcpy(packet->bytes, bytes, sizeof packet->bytes);
        begin_at(r, packet->t_ns);
        r->held += packet->t_ns - r->start_ns >= r->skip_ns || r->skip_ns == 0;
    }
    r->held_until_ns = t_ns;
}

static bool hold_cloud(struct ros_ride *r, struct ros_reader *reader, int64_t stamp_ns, int64_t t_ns,
                       struct pillion_error *error)
{
    struct point_table table;
    struct pillion_error cause;
    if (r->skip_ns > 0 && r->start_ns >= 0 && t_ns - r->start_ns < r->skip_ns - LONGEST_MESSAGE_NS)
        return true;
    if (!ros_read_cloud(reader, &table))
        return pass_over(r);
    if (!cloud_unpack(&table, stamp_ns, &r->cloud, &cause))
        return error_set(error, "%s: message %lld of %s: %s", r->path, r->lidar_messages,
                         r->survey.lidar.topic->name, cause.text);
    r->points = r->cloud.count;
    const struct sweep *sweep = cloud_sweeper_add(&r->sweeper, &r->cloud, t_ns);
    if (!sweep || sweep->end_ns <= 0 || sweep->end_ns > DATAGRAM_LATEST_NS)
        return true;
    begin_at(r, stamp_shifted(0, sweep->start_ns));
    r->held = sweep->end_ns - r->start_ns >= r->skip_ns;
    r->held_until_ns = sweep->end_ns;
    return true;
}

static bool take_lidar(struct ros_ride *r, const struct bag_message *message, struct pillion_error *error)
{
    struct ros_reader reader;
    struct ros_header header;
    r->held = r->given = 0;
    r->lidar_messages++;
    if (!ros_open_message(r->bag, message, BAG_MAX_MESSAGE_BYTES, &reader, error))
        return false;
    if (!ros_read_stamp(&reader, message, &header))
        return pass_over(r);
    const int jumps = r->lidar_line.jumps;
    const int64_t t_ns = stamp_line_add(&r->lidar_line, header.stamp_ns, message->arrival_ns);
    if (r->lidar_line.jumps > jumps)
        bag_warn(r->bag, "the stamps of %s jump at message %lld; later times are moved to run on",
                 message->topic->name, r->lidar_messages);
    if (!r->packets)
        return hold_cloud(r, &reader, header.stamp_ns, t_ns, error);
    hold_packets(r, &reader, header.stamp_ns, t_ns);
    return true;
}

static int64_t sample_time_ns(struct ros_ride *r, int64_t stamp_ns, int64_t arrival_ns)
{
    const int64_t t_ns = stamp_line_add(&r->imu_line, stamp_ns, arrival_ns);
    if (!r->survey.two_clocks)
        return t_ns;
    const int64_t recorded_ns = stamp_shifted(t_ns, r->imu_line.lag_ns);
    return stamp_shifted(recorded_ns, r->survey.end_after_stamp_ns - r->lidar_line.lag_ns);
}

static bool take_sample(struct ros_ride *r, struct bag *bag, const struct bag_message *message,
                        struct pillion_error *error)
{
    struct ros_reader reader;
    struct ros_header header;
    struct imu_sample *sample = &r->queue[r->queued % QUEUE_SIZE];
    if (!ros_open_message(bag, message, ROS_HEAD_BYTES, &reader, error))
        return false;
    if (!ros_read_stamp(&reader, message, &header) || !ros_read_imu(&reader, sample))
        return true;
    sample->t_ns = sample_time_ns(r, header.stamp_ns, message->arrival_ns);
    sample->acceleration_mps2 = vec3_scale(sample->acceleration_mps2, r->survey.acceleration_unit_mps2);
    sample->rate_radps = vec3_scale(sample->rate_radps, r->survey.rate_unit_radps);
    sample->has_attitude &= r->survey.attitude_is_sound;
    if (sample->t_ns > r->sample_ns && imu_sample_in_range(sample)) {
        r->sample_ns = sample->t_ns;
        r->queued++;
    }
    return true;
}

static bool is_same_topic(const struct bag_topic *a, const struct bag_topic *b)
{
    return b && strcmp(a->name, b->name) == 0 && strcmp(a->type, b->type) == 0 && a->encoding == b->encoding;
}

/* Reads one message of either bag. */
static bool read_from(struct ros_ride *r, struct bag *bag, struct pillion_error *error)
{
    struct bag_message message;
    const bool has_imu = bag == (r->imu_bag ? r->imu_bag : r->bag);
    const enum read_result result = bag_next(bag, &message, error);
    if (result != READ_OK) {
        r->ended |= bag == r->bag;
        r->imu_ended |= has_imu;
        return result == READ_END;
    }
    if (message.topic == r->survey.lidar.topic) {
        r->ahead = message;
        r->has_ahead = true;
    }
    return !has_imu || !is_same_topic(message.topic, r->survey.imu.topic) ||
           take_sample(r, bag, &message, error);
}

static bool is_queue_full(const struct ros_ride *r)
{
    return r->queued - r->taken == QUEUE_SIZE;
}

static bool awaits_imu(const struct ros_ride *r)
{
    return !r->imu_ended && r->sample_ns < r->held_until_ns && !is_queue_full(r) &&
           (r->imu_bag || !r->has_ahead);
}

/* Returns false for a sample from before the part that is played. */
static bool give_sample(struct ros_ride *r, struct ride_event *event)
{
    const struct imu_sample *sample = &r->queue[r->taken++ % QUEUE_SIZE];
    *event = (struct ride_event){.t_ns = sample->t_ns, .sample = sample};
    return r->start_ns >= 0 && sample->t_ns - r->start_ns >= r->skip_ns - LEAD_NS;
}

static bool give_earliest(struct ros_ride *r, struct ride_event *event)
{
    const int64_t t_ns = r->packets ? r->packets[r->given].t_ns : r->held_until_ns;
    if (r->taken < r->queued && r->queue[r->taken % QUEUE_SIZE].t_ns <= t_ns)
        return give_sample(r, event);
    if (r->packets) {
        r->datagram.arrival_ns = t_ns;
        r->datagram.bytes = r->packets[r->given].bytes;
        *event = (struct ride_event){.t_ns = t_ns, .packet = &r->datagram};
    } else {
        *event = (struct ride_event){t_ns, &r->sweeper.sweep, .points = r->points,
                                     .placed_points = r->sweeper.placed};
    }
    r->given++;
    return true;
}

enum read_result ros_ride_next(struct ros_ride *ride, struct ride_event *event, struct pillion_error *error)
{
    struct ros_ride *r = ride;
    for (bool ok = true; ok;) {
        const bool holding = r->given < r->held;
        if (holding && awaits_imu(r)) {
            ok = read_from(r, r->imu_bag ? r->imu_bag : r->bag, error);
        } else if (holding) {
            if (give_earliest(r, event))
                return READ_OK;
        } else if (r->has_ahead) {
            r->has_ahead = false;
            ok = take_lidar(r, &r->ahead, error);
        } else if (is_queue_full(r) || (r->ended && r->taken < r->queued)) {
            if (give_sample(r, event))
                return READ_OK;
        } else if (r->ended) {
            return READ_END;
        } else {
            ok = read_from(r, r->bag, error);
        }
    }
    return READ_FAILED;
}

struct survey *ros_ride_survey(struct ros_ride *ride)
{
    return &ride->survey;
}

void ros_ride_show_warnings(struct ros_ride *ride)
{
    bag_show_warnings(ride->bag);
}

void ros_ride_skip(struct ros_ride *ride, double from_s)
{
    ride->skip_ns = nanoseconds(from_s);
}

int64_t ros_ride_start_ns(const struct ros_ride *ride)
{
    return ride->start_ns;
}

double ros_ride_progress(const struct ros_ride *ride)
{
    return bag_progress(ride->bag);
}

const char *ros_ride_rings_from(const struct ros_ride *ride)
{
    return ride->sweeper.rings.numbered ? "numbers" : "elevation";
}

const char *ros_ride_times_from(const struct ros_ride *ride)
{
    return ride->sweeper.anchored       ? "points"
           : ride->sweeper.stamp_is_end ? "azimuth, up to the stamp"
                                        : "azimuth, from the stamp";
}
