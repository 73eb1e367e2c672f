#include <stdlib.h>
#include <time.h>

#include "sensors/lidar_stream.h"
#include "sensors/velodyne/packet.h"
#include "sensors/velodyne/position.h"
#include "storage/capture.h"
#include "storage/dbc_file.h"
#include "storage/laser_file.h"
#include "tools/pillion/common/progress.h"
#include "tools/pillion/inspect/describe.h"

enum { DATAGRAMS_PER_PROGRESS = 20000 };

struct packet_survey {
    struct fault_latch faults;
    struct lidar_stream *lidar;
    struct imu_stream *imu;
    struct can_stream bus;
    int64_t first_ns, last_ns;
    json_int_t datagrams, other_datagrams, returns;
    int data_port, board_c;
    uint16_t other_port;               /* where packets like a LiDAR's went, other than lidar.port */
    struct velodyne_position position; /* the first with a date, else with a fix, else the last */
};

static void ignore_sweep(void *user, struct sweep *sweep, double lost_share)
{
    (void)user, (void)sweep, (void)lost_share;
}

static void take_lidar(struct packet_survey *s, const struct datagram *datagram)
{
    const enum lidar_packet kind = lidar_stream_add(s->lidar, datagram);
    struct velodyne_packet packet;
    struct velodyne_position position;
    if (kind == LIDAR_PACKET_RANGES && velodyne_packet_parse(datagram->bytes, datagram->size, &packet))
        s->returns += velodyne_packet_returns(&packet);
    if (kind == LIDAR_PACKET_STATUS && velodyne_position_parse(datagram->bytes, datagram->size, &position)) {
        s->board_c = max_int(s->board_c, position.board_c);
        if (!s->position.dated && (position.dated || !s->position.has_fix))
            s->position = position;
    }
}

void packet_survey_add(struct packet_survey *s, const struct datagram *datagram)
{
    struct velodyne_packet packet;
    if (datagram->port == CORE_IMU_PORT) {
        imu_stream_add(s->imu, datagram);
    } else if (datagram->port == CORE_CAN_PORT) {
        can_stream_add(&s->bus, datagram);
    } else if (datagram->port == s->data_port || datagram->port == CORE_POSITION_PORT) {
        take_lidar(s, datagram);
    } else {
        s->other_datagrams++;
        s->other_port =
            velodyne_packet_parse(datagram->bytes, datagram->size, &packet) ? datagram->port : s->other_port;
        return;
    }
    s->first_ns = s->datagrams++ ? s->first_ns : datagram->arrival_ns;
    s->last_ns = datagram->arrival_ns;
}

static json_t *describe_gps(const struct velodyne_position *position)
{
    static const char *const pps_names[] = {"absent", "synchronising", "locked", "error"};
    json_t *gps = json_pack("{sb ss}", "fix", position->has_fix, "pps", pps_names[position->pps]);
    if (position->has_fix) {
        const time_t whole_s = (position->utc_ns + (position->dated ? 0 : 24 * VELODYNE_HOUR_NS)) / NS_PER_S;
        char utc[32];
        strftime(utc, sizeof utc, position->dated ? "%Y-%m-%dT%H:%M:%SZ" : "%H:%M:%SZ", gmtime(&whole_s));
        json_object_update_new(gps, json_pack("{ss sb so*}", "utc", utc, "stamps_are_utc", position->in_sync,
                                              "speed_mps",
                                              position->dated ? describe_real(position->speed_mps) : NULL));
    }
    return gps;
}

static void note_lidar(const struct packet_survey *s, const struct lidar_tally *tally, json_t *notes)
{
    if (tally->overheated)
        describe_note(notes,
                      "The sensor overheated, and switched its lasers off. Shade it, and let air reach it.");
    else if (!tally->model && tally->status_packets)
        describe_note(notes,
                      "The sensor is alive, but sends no range data: there are only position packets.");
    if (s->other_port)
        describe_note(notes, "LiDAR packets go to port %u; use them with --set lidar.port=%u.", s->other_port,
                      s->other_port);
    if (tally->remark[0])
        describe_note(notes, "%s", tally->remark);
    if (tally->foreign_packets)
        describe_note(notes, "A second sensor sends to the same port; choose one with lidar.source.");
}

json_t *packet_survey_lidar(struct packet_survey *s, json_t *notes)
{
    lidar_stream_flush(s->lidar);
    const struct lidar_tally t = lidar_stream_tally(s->lidar);
    note_lidar(s, &t, notes);
    json_t *lidar = json_pack("{ss? sI sI sI sI}", "model", t.model, "data_packets",
                              (json_int_t)t.data_packets, "position_packets", (json_int_t)t.status_packets,
                              "returns", s->returns, "bad_packets", (json_int_t)t.bad_packets);
    if (t.model)
        json_object_update_new(
            lidar, json_pack("{sI sI sI sI sI si sb sb so}", "lost_packets", (json_int_t)t.lost_packets,
                             "repeated_packets", (json_int_t)t.repeated_packets, "foreign_packets",
                             (json_int_t)t.foreign_packets, "clock_jumps", (json_int_t)t.clock_jumps,
                             "sweeps", (json_int_t)t.sweeps, "rpm", (int)lround(t.rpm), "dual_return", t.dual,
                             "limited_view", t.limited_view, "source",
                             json_sprintf("%u.%u.%u.%u", t.source_ipv4 >> 24, t.source_ipv4 >> 16 & 255,
                                          t.source_ipv4 >> 8 & 255, t.source_ipv4 & 255)));
    if (s->board_c || t.overheated)
        json_object_update_new(lidar,
                               json_pack("{si sb}", "hottest_c", s->board_c, "overheated", t.overheated));
    if (t.status_packets)
        json_object_set_new(lidar, "gps", describe_gps(&s->position));
    return lidar;
}

static json_t *survey_capture(struct packet_survey *s, struct capture *capture, const char *path,
                              const struct config *config, struct pillion_error *error)
{
    struct datagram datagram;
    enum read_result result;
    while ((result = capture_next(capture, &datagram, error)) == READ_OK) {
        packet_survey_add(s, &datagram);
        if ((s->datagrams + s->other_datagrams) % DATAGRAMS_PER_PROGRESS == 0)
            progress_show("reading", capture_progress(capture));
    }
    progress_clear();
    if (result == READ_FAILED)
        return NULL;
    lidar_stream_flush(s->lidar);
    const struct lidar_tally tally = lidar_stream_tally(s->lidar);
    if (tally.refused && tally.sweeps == 0) {
        error_set(error, "%s: %s", path, tally.remark);
        return NULL;
    }
    imu_stream_flush(s->imu);
    const struct imu_tally imu = imu_stream_tally(s->imu);
    json_t *notes = json_array();
    json_t *lidar = packet_survey_lidar(s, notes);
    if (!imu.frames)
        describe_note(notes, "There is no IMU data, so pillion would run on the LiDAR alone.");
    return json_pack("{ss so so so so sI so}", "kind", "capture", "duration_s",
                     describe_real(seconds(s->last_ns - s->first_ns)), "lidar", lidar, "imu",
                     describe_imu(&imu, notes), "can", describe_bus(&s->bus, &config->can, notes),
                     "other_datagrams", s->other_datagrams, "notes", notes);
}

struct packet_survey *packet_survey_create(const struct config *config, struct pillion_error *error)
{
    struct velodyne_lasers lasers;
    struct can_layout layout;
    if (!laser_file_read(config->lidar.laser_file, &lasers, error) ||
        dbc_file_read(&config->can, &layout, error) != DBC_FILE_OK)
        return NULL;
    struct packet_survey *s = calloc(1, sizeof *s);
    if (s && (s->imu = imu_stream_create(&config->imu, &s->faults, NULL, NULL)) &&
        (s->lidar = lidar_stream_create(&config->lidar, &config->bike, config_use_vector(config), &s->faults,
                                        ignore_sweep, NULL))) {
        s->bus.layout = layout;
        s->data_port = config->lidar.port;
        lidar_stream_use_lasers(s->lidar, &lasers);
        return s;
    }
    packet_survey_destroy(s);
    error_set(error, "out of memory");
    return NULL;
}

void packet_survey_destroy(struct packet_survey *survey)
{
    if (!survey)
        return;
    imu_stream_destroy(survey->imu);
    lidar_stream_destroy(survey->lidar);
    free(survey);
}

json_t *describe_capture(const char *path, const struct config *config, struct pillion_error *error)
{
    struct packet_survey *survey = packet_survey_create(config, error);
    struct capture *capture = survey ? capture_open(path, error) : NULL;
    json_t *description = capture ? survey_capture(survey, capture, path, config, error) : NULL;
    capture_close(capture);
    packet_survey_destroy(survey);
    return description;
}
