#include "sensors/lidar_stream.h"

#include <arpa/inet.h>
#include <stdlib.h>

#include "sensors/lidar_sender.h"
#include "sensors/velodyne/driver.h"

#define FLOOD_WINDOW_NS (100 * NS_PER_MS)
enum { FLOOD_PACKETS = 750 }; /* in a window: twice what an HDL-32E sends in dual mode */

struct lidar_stream {
    struct lidar_driver *driver;
    struct fault_latch *faults;
    uint16_t data_port;
    struct lidar_tally tally;
    int64_t window_ns;
    int window_packets;
    struct lidar_senders senders;
};

struct lidar_stream *lidar_stream_create(const struct lidar_settings *lidar, const struct bike_settings *bike,
                                         bool vector, struct fault_latch *faults, lidar_sweep_sink *sink,
                                         void *user)
{
    struct lidar_stream *s = calloc(1, sizeof *s);
    if (!s)
        return NULL;
    s->faults = faults;
    s->data_port = (uint16_t)lidar->port;
    struct in_addr source;
    if (inet_pton(AF_INET, lidar->source, &source) == 1)
        s->senders = (struct lidar_senders){.fixed = true, .fixed_address = ntohl(source.s_addr)};
    const struct own_outline outline = own_outline_of(bike, mounting_body_from_lidar(lidar), vector);
    s->driver = velodyne_driver_create(lidar, &outline, (struct lidar_outlet){sink, user, faults, &s->tally});
    if (s->driver)
        return s;
    free(s);
    return NULL;
}

void lidar_stream_destroy(struct lidar_stream *stream)
{
    if (stream)
        stream->driver->destroy(stream->driver);
    free(stream);
}

void lidar_stream_use_lasers(struct lidar_stream *stream, const struct velodyne_lasers *lasers)
{
    velodyne_driver_use_lasers(stream->driver, lasers);
}

static void watch_rate(struct lidar_stream *s, int64_t now_ns)
{
    if (now_ns - s->window_ns >= FLOOD_WINDOW_NS) {
        s->window_ns = now_ns;
        s->window_packets = 0;
    }
    if (s->window_packets < FLOOD_PACKETS)
        s->window_packets++;
    else
        fault_raise(s->faults, PILLION_FAULT_LIDAR_FLOOD, now_ns);
}

static enum lidar_packet pass_over(struct lidar_stream *s, const struct datagram *datagram, uint64_t *count,
                                   enum pillion_fault fault)
{
    ++*count;
    fault_raise(s->faults, fault, datagram->arrival_ns);
    return LIDAR_PACKET_UNUSED;
}

static enum lidar_packet pass_over_foreign(struct lidar_stream *s, const struct datagram *datagram)
{
    return pass_over(s, datagram, &s->tally.foreign_packets, PILLION_FAULT_LIDAR_SECOND_SENDER);
}

static bool is_from_another_address(const struct lidar_stream *s, const struct datagram *datagram)
{
    return (s->senders.fixed || lidar_senders_alive(&s->senders, datagram->arrival_ns)) &&
           datagram->source_ipv4 != lidar_senders_address(&s->senders);
}

static enum lidar_packet take_status(struct lidar_stream *s, const struct datagram *datagram)
{
    s->tally.status_packets++;
    if (is_from_another_address(s, datagram))
        return LIDAR_PACKET_UNUSED;
    s->driver->accept(s->driver);
    return LIDAR_PACKET_STATUS;
}

static enum lidar_packet take_unsupported(struct lidar_stream *s, const struct datagram *datagram)
{
    if (lidar_senders_alive(&s->senders, datagram->arrival_ns) || is_from_another_address(s, datagram))
        return pass_over_foreign(s, datagram);
    s->tally.unsupported_packets++;
    fault_raise(s->faults, PILLION_FAULT_LIDAR_UNSUPPORTED, datagram->arrival_ns);
    s->driver->accept(s->driver);
    return LIDAR_PACKET_UNSUPPORTED;
}

static enum lidar_packet take_ranges(struct lidar_stream *s, const struct datagram *datagram,
                                     struct lidar_mark mark)
{
    watch_rate(s, datagram->arrival_ns);
    const enum lidar_choice choice = lidar_senders_judge(&s->senders, datagram, mark);
    if (choice == LIDAR_OURS_NOW)
        s->driver->restart(s->driver);
    if (choice != LIDAR_OURS)
        return pass_over_foreign(s, datagram);
    s->tally.data_packets++;
    s->driver->accept(s->driver);
    return LIDAR_PACKET_RANGES;
}

enum lidar_packet lidar_stream_add(struct lidar_stream *stream, const struct datagram *datagram)
{
    struct lidar_stream *s = stream;
    struct lidar_mark mark;
    const enum lidar_packet kind = s->driver->examine(s->driver, datagram, &mark);
    /* A sensor can be set to send both kinds of packet to the data port. */
    if (kind == LIDAR_PACKET_STATUS)
        return take_status(s, datagram);
    if (datagram->port != s->data_port)
        return LIDAR_PACKET_UNUSED;
    if (kind == LIDAR_PACKET_RANGES)
        return take_ranges(s, datagram, mark);
    if (kind == LIDAR_PACKET_UNSUPPORTED)
        return take_unsupported(s, datagram);
    watch_rate(s, datagram->arrival_ns);
    return pass_over(s, datagram, &s->tally.bad_packets, PILLION_FAULT_LIDAR_BAD_PACKETS);
}

void lidar_stream_vouch(struct lidar_stream *stream, int64_t sweep_ns)
{
    lidar_senders_vouch(&stream->senders, sweep_ns);
}

void lidar_stream_flush(struct lidar_stream *stream)
{
    stream->driver->flush(stream->driver);
}

struct lidar_tally lidar_stream_tally(const struct lidar_stream *stream)
{
    struct lidar_tally tally = stream->tally;
    tally.source_ipv4 = lidar_senders_address(&stream->senders);
    stream->driver->describe(stream->driver, &tally);
    return tally;
}
