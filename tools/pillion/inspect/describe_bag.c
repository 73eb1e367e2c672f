/* A bag is read twice: once for its topics, whatever they are, and once as a replay would read it. */
#include <stdlib.h>
#include <string.h>

#include "host/options.h"
#include "tools/pillion/common/progress.h"
#include "tools/pillion/formats/ros/ros_mounting.h"
#include "tools/pillion/inspect/describe.h"

enum { STEPS_PER_PROGRESS = 500 };

struct contents {
    int64_t first_ns, last_ns;
    json_int_t messages, cloud_points;
    struct topic_count {
        json_int_t messages, points;
    } topics[BAG_MAX_TOPICS];
};

static bool count_message(struct contents *c, struct bag *bag, const struct bag_message *message,
                          struct pillion_error *error)
{
    struct topic_count *count = &c->topics[message->topic->number];
    c->first_ns = c->messages++ && c->first_ns < message->arrival_ns ? c->first_ns : message->arrival_ns;
    c->last_ns = c->last_ns > message->arrival_ns ? c->last_ns : message->arrival_ns;
    if (c->messages % STEPS_PER_PROGRESS == 0)
        progress_show("listing", bag_progress(bag));
    count->messages++;
    if (ros_kind_of(message->topic) != ROS_POINT_CLOUD)
        return true;
    struct ros_reader reader;
    struct ros_header header;
    struct point_table table;
    if (!ros_open_message(bag, message, ROS_HEAD_BYTES, &reader, error))
        return false;
    const bool sound = ros_read_header(&reader, &header) && ros_read_cloud_shape(&reader, &table) &&
                       (uint64_t)table.rows * table.columns <= BAG_MAX_MESSAGE_BYTES;
    const json_int_t points = sound ? (json_int_t)table.rows * table.columns : 0;
    count->points += points;
    c->cloud_points += points;
    return true;
}

static json_t *describe_contents(const struct contents *c, const struct bag *bag)
{
    json_t *topics = json_array();
    for (int number = 0; number < bag_topic_count(bag); number++) {
        const struct bag_topic *topic = bag_topic(bag, number);
        const struct topic_count *count = &c->topics[number];
        json_array_append_new(
            topics,
            json_pack("{ss ss sI so*}", "name", topic->name, "type", topic->type, "messages", count->messages,
                      "points", ros_kind_of(topic) == ROS_POINT_CLOUD ? json_integer(count->points) : NULL));
    }
    return json_pack("{ss ss si so so s{sn si sI si} s{si si}}", "kind", "bag", "format", bag_format(bag),
                     "files", bag_file_count(bag), "duration_s",
                     describe_real(seconds(c->last_ns - c->first_ns)), "topics", topics, "lidar", "model",
                     "data_packets", 0, "returns", c->cloud_points, "sweeps", 0, "imu", "frames", 0,
                     "samples", 0);
}

static json_t *list_topics(const char *path, struct pillion_error *error)
{
    struct contents *contents = calloc(1, sizeof *contents);
    error_set(error, "out of memory");
    struct bag *bag = contents ? bag_open(path, error) : NULL;
    struct bag_message message;
    enum read_result result = READ_FAILED;
    if (bag)
        bag_show_warnings(bag);
    while (bag && (result = bag_next(bag, &message, error)) == READ_OK &&
           count_message(contents, bag, &message, error))
        continue;
    json_t *description = result == READ_END ? describe_contents(contents, bag) : NULL;
    bag_close(bag);
    free(contents);
    return description;
}

struct played {
    struct packet_survey *packets;
    json_int_t sweeps, returns, placed, samples, attitudes;
    int rings, columns;
    int64_t turning_ns, first_sample_ns, last_sample_ns;
};

static void count_event(struct played *p, const struct ride_event *event)
{
    if (event->packet) {
        packet_survey_add(p->packets, event->packet);
    } else if (event->sweep) {
        p->sweeps++;
        p->returns += event->points;
        p->placed += event->placed_points;
        p->rings = event->sweep->rings;
        p->columns = max_int(p->columns, event->sweep->columns);
        p->turning_ns += event->sweep->end_ns - event->sweep->start_ns;
    } else {
        p->first_sample_ns = p->samples++ ? p->first_sample_ns : event->t_ns;
        p->last_sample_ns = event->t_ns;
        p->attitudes += event->sample->has_attitude;
    }
}

static json_t *describe_clouds(const struct played *p, const struct ros_ride *ride)
{
    return json_pack("{sn si sI sI sI si si so ss ss}", "model", "data_packets", 0, "returns", p->returns,
                     "returns_used", p->placed, "sweeps", p->sweeps, "rings", p->rings, "columns", p->columns,
                     "sweep_s", describe_real(seconds(p->turning_ns) / fmax((double)p->sweeps, 1)),
                     "rings_from", ros_ride_rings_from(ride), "times_from", ros_ride_times_from(ride));
}

static json_t *describe_samples(const struct played *p, const struct bag_topic *topic)
{
    const double span_s = seconds(p->last_sample_ns - p->first_sample_ns);
    return json_pack("{ss? si sI so sb}", "topic", topic ? topic->name : NULL, "frames", 0, "samples",
                     p->samples, "rate_hz", describe_real(span_s > 0 ? (double)(p->samples - 1) / span_s : 0),
                     "orientation", p->attitudes > 0);
}

static bool play(struct ros_ride *ride, const struct config *config, json_t *description, json_t *notes,
                 struct pillion_error *error)
{
    struct played played = {.packets = packet_survey_create(config, error)};
    struct ride_event event;
    enum read_result result = READ_FAILED;
    while (played.packets && (result = ros_ride_next(ride, &event, error)) == READ_OK) {
        count_event(&played, &event);
        if (event.sweep)
            progress_show("reading", ros_ride_progress(ride));
    }
    const struct survey *survey = ros_ride_survey(ride);
    if (result == READ_END) {
        json_t *lidar = json_pack("{ss}", "topic", survey->lidar.topic->name);
        json_object_update_new(lidar, ros_kind_of(survey->lidar.topic) == ROS_VELODYNE_SCAN
                                          ? packet_survey_lidar(played.packets, notes)
                                          : describe_clouds(&played, ride));
        json_object_del(lidar, "source"); /* a bag keeps no address */
        json_object_set_new(description, "lidar", lidar);
        json_object_set_new(description, "imu", describe_samples(&played, survey->imu.topic));
    }
    if (played.samples == 0)
        describe_note(notes, "There is no IMU data, so pillion would run on the LiDAR alone.");
    packet_survey_destroy(played.packets);
    return result == READ_END;
}

static void describe_mounting(struct ros_ride *ride, struct config *config, json_t *description,
                              json_t *notes)
{
    ros_mounting_find(ride, options_given_settings(), config);
    const struct lidar_settings *l = &config->lidar;
    json_object_set_new(description, "mounting",
                        json_pack("{sf sf sf sf sf sf}", "x_m", l->x_m, "y_m", l->y_m, "z_m", l->z_m,
                                  "roll_deg", l->roll_deg, "pitch_deg", l->pitch_deg, "yaw_deg", l->yaw_deg));
    const struct survey *survey = ros_ride_survey(ride);
    for (int i = 0; i < survey->note_count; i++)
        describe_note(notes, "Note: %s.", survey->notes[i].text);
}

/* Without the file's name, which need not be UTF-8. */
static const char *cause_in(const struct pillion_error *error, const char *path)
{
    const size_t length = strlen(path);
    return strncmp(error->text, path, length) == 0 && error->text[length] == ':' ? error->text + length + 2
                                                                                 : error->text;
}

json_t *describe_bag(const char *path, const struct config *given, struct pillion_error *error)
{
    json_t *description = list_topics(path, error), *notes = json_array();
    struct config config = *given;
    struct ros_ride *ride = NULL;
    config.lidar.source[0] = 0;
    bool usable = description && ros_ride_open(path, &config, &ride, error) == SURVEY_OK;
    if (usable) {
        describe_mounting(ride, &config, description, notes);
        ros_ride_close(ride);
        usable = ros_ride_open(path, &config, &ride, error) == SURVEY_OK &&
                 play(ride, &config, description, notes, error);
    }
    ros_ride_close(ride);
    progress_clear();
    if (description && !usable)
        describe_note(notes, "It cannot be replayed: %s.", cause_in(error, path));
    json_object_set_new(description, "notes", notes);
    return description;
}
