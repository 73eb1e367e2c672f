#include "sensors/lidar_stream.h"

#include <arpa/inet.h>
#include <stdlib.h>

#include "sensors/lidar_sender.h"
#include "sensors/velodyne/identity.h"
#include "sensors/velodyne/sweeper.h"

#define FLOOD_WINDOW_NS (100 * NS_PER_MS)
#define NOTABLE_LOSS 0.01
enum { FLOOD_PACKETS = 750 }; /* in a window: twice what an HDL-32E sends in dual mode */

struct lidar_stream {
    struct fault_latch *faults;
    lidar_sweep_sink *sink;
    void *user;
    const struct velodyne_model *configured; /* NULL to go by the packets */
    struct velodyne_lasers lasers;           /* count is 0 without a calibration */
    struct lidar_tally tally;
    int64_t now_ns, window_ns;
    int window_packets;
    struct clock_point last_end; /* of a turn */
    struct lidar_sender sender;
    struct velodyne_identity identity;
    struct velodyne_order order;
    struct velodyne_sweeper sweeper;
};

static bool models_disagree(const struct lidar_stream *s)
{
    const struct velodyne_model *model = s->tally.model;
    const struct velodyne_model *other = s->configured ? s->identity.timed : s->identity.claimed;
    return (other && other != model) || (s->lasers.count && s->lasers.count != model->channels);
}

static void turn_done(void *user, const struct velodyne_turn *turn)
{
    struct lidar_stream *s = user;
    struct sweep *sweep = turn->sweep;
    const int64_t duration_ns = sweep->end_ns - sweep->start_ns;
    const struct clock_point before = s->last_end;
    s->last_end = (struct clock_point){sweep->end_ns,
                                       clock_fit_host_ns(&s->order.clock, sweep->end_ns) - sweep->end_ns};
    /* Packets that come at twice the pace of their own stamps are not from a turning sensor. */
    if (before.device_ns &&
        2 * (before.offset_ns - s->last_end.offset_ns) > sweep->end_ns - before.device_ns) {
        fault_raise(s->faults, PILLION_FAULT_LIDAR_FLOOD, s->now_ns);
        return;
    }
    sweep->end_ns += s->last_end.offset_ns;
    sweep->start_ns = sweep->end_ns - duration_ns;
    if (turn->lost_share > NOTABLE_LOSS)
        fault_raise(s->faults, PILLION_FAULT_LIDAR_PACKET_LOSS, s->now_ns);
    if (turn->overflowed)
        fault_raise(s->faults, PILLION_FAULT_OVERLOAD, s->now_ns);
    if (models_disagree(s))
        fault_raise(s->faults, PILLION_FAULT_LIDAR_MODEL_MISMATCH, s->now_ns);
    s->tally.sweeps++;
    s->sink(s->user, sweep, turn->lost_share);
}

/* lidar.cut_deg is a direction from the bike, whichever way the sensor is mounted. */
static int cut_azimuth(const struct lidar_settings *lidar)
{
    const double bearing_rad = radians(lidar->cut_deg);
    const struct vec3 in_lidar = quat_rotate(quat_inverse(mounting_body_from_lidar(lidar).rotation),
                                             (struct vec3){cos(bearing_rad), sin(bearing_rad), 0});
    return (int)(lround(-100 * degrees(atan2(in_lidar.y, in_lidar.x))) + VELODYNE_TURN) % VELODYNE_TURN;
}

struct lidar_stream *lidar_stream_create(const struct lidar_settings *lidar, const struct bike_settings *bike,
                                         bool vector, struct fault_latch *faults, lidar_sweep_sink *sink,
                                         void *user)
{
    struct lidar_stream *s = calloc(1, sizeof *s);
    if (!s)
        return NULL;
    s->faults = faults;
    s->sink = sink;
    s->user = user;
    s->configured = velodyne_model_named(lidar->model);
    struct in_addr source;
    if (inet_pton(AF_INET, lidar->source, &source) == 1)
        s->sender = (struct lidar_sender){.address = ntohl(source.s_addr), .known = true, .fixed = true};
    s->sweeper.done = turn_done;
    s->sweeper.user = s;
    s->sweeper.cut = cut_azimuth(lidar);
    s->sweeper.outline = own_outline_of(bike, mounting_body_from_lidar(lidar), vector);
    s->sweeper.blind_from = -1;
    return s;
}

void lidar_stream_destroy(struct lidar_stream *stream)
{
    free(stream);
}

void lidar_stream_use_lasers(struct lidar_stream *stream, const struct velodyne_lasers *lasers)
{
    stream->lasers = *lasers;
}

static void trouble(struct lidar_stream *s, uint64_t *count, enum pillion_fault fault)
{
    ++*count;
    fault_raise(s->faults, fault, s->now_ns);
}

static void watch_rate(struct lidar_stream *s)
{
    if (s->now_ns - s->window_ns >= FLOOD_WINDOW_NS) {
        s->window_ns = s->now_ns;
        s->window_packets = 0;
    }
    if (s->window_packets < FLOOD_PACKETS)
        s->window_packets++;
    else
        fault_raise(s->faults, PILLION_FAULT_LIDAR_FLOOD, s->now_ns);
}

static void choose_model(struct lidar_stream *s)
{
    const struct velodyne_model *model =
        s->configured ? s->configured : velodyne_identity_model(&s->identity);
    if (model == s->tally.model)
        return;
    s->tally.model = model;
    s->sweeper.open = false;
    velodyne_columns_init(&s->sweeper.columns, model, &s->lasers, s->sweeper.outline.vector);
}

static void decode_ready(struct lidar_stream *s, bool drain)
{
    struct velodyne_placed placed;
    while (velodyne_order_next(&s->order, s->tally.model, drain, &placed)) {
        if (placed.clock_stepped)
            trouble(s, &s->tally.clock_jumps, PILLION_FAULT_LIDAR_CLOCK_JUMP);
        s->tally.dual = placed.packet->dual;
        velodyne_sweeper_add(&s->sweeper, &placed);
    }
}

static void note_verdict(struct lidar_stream *s, enum velodyne_verdict verdict)
{
    if (verdict == VELODYNE_REPEATED)
        trouble(s, &s->tally.repeated_packets, PILLION_FAULT_LIDAR_BAD_PACKETS);
    else if (verdict == VELODYNE_STRAY)
        trouble(s, &s->tally.bad_packets, PILLION_FAULT_LIDAR_BAD_PACKETS);
    else if (verdict == VELODYNE_RIVAL)
        trouble(s, &s->tally.foreign_packets, PILLION_FAULT_LIDAR_SECOND_SENDER);
    else if (verdict == VELODYNE_CLOCK_JUMP)
        trouble(s, &s->tally.clock_jumps, PILLION_FAULT_LIDAR_CLOCK_JUMP);
}

bool lidar_stream_add(struct lidar_stream *stream, const struct datagram *datagram)
{
    struct lidar_stream *s = stream;
    s->now_ns = datagram->arrival_ns;
    watch_rate(s);
    struct velodyne_packet *packet = velodyne_order_space(&s->order);
    if (!velodyne_packet_parse(datagram->bytes, datagram->size, packet)) {
        trouble(s, &s->tally.bad_packets, PILLION_FAULT_LIDAR_BAD_PACKETS);
        return false;
    }
    if (!lidar_sender_accepts(&s->sender, datagram)) {
        trouble(s, &s->tally.foreign_packets, PILLION_FAULT_LIDAR_SECOND_SENDER);
        return false;
    }
    packet->arrival_ns = datagram->arrival_ns;
    s->tally.data_packets++;
    velodyne_identity_add(&s->identity, packet);
    choose_model(s);
    note_verdict(s, velodyne_order_add(&s->order, s->tally.model));
    decode_ready(s, false);
    return true;
}

void lidar_stream_flush(struct lidar_stream *stream)
{
    decode_ready(stream, true);
    velodyne_sweeper_close(&stream->sweeper);
}

struct lidar_tally lidar_stream_tally(const struct lidar_stream *stream)
{
    struct lidar_tally tally = stream->tally;
    tally.timed = stream->identity.timed;
    tally.claimed = stream->identity.claimed;
    tally.source_ipv4 = stream->sender.address;
    tally.limited_view = stream->sweeper.blind_from >= 0;
    tally.lost_packets = stream->sweeper.lost_packets;
    if (tally.model)
        tally.rpm = 60 * stream->sweeper.step / VELODYNE_TURN / seconds(tally.model->block_ns);
    return tally;
}
