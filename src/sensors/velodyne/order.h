/* order.h: puts data packets in order on a time line that neither wraps nor jumps.
 *
 * Packets have no sequence number and no checksum, so each is judged by whether its stamp and azimuth follow
 * from the last. One that comes in its turn is passed on at once; after a gap a few wait for the missing one.
 */
#pragma once

#include "sensors/clock_fit.h"
#include "sensors/velodyne/packet.h"

enum { VELODYNE_ORDER_DEPTH = 16 };

enum velodyne_verdict {
    VELODYNE_TAKEN,
    VELODYNE_REPEATED,   /* seen before, or too late to be used */
    VELODYNE_STRAY,      /* does not follow from the others */
    VELODYNE_CLOCK_JUMP, /* taken, but the sensor's clock was set or the sensor restarted */
};

/* Where a stream was at one of its packets. */
struct velodyne_mark {
    int64_t stamp_ns, arrival_ns;
    int azimuth;
};

/* All zero has seen nothing. */
struct velodyne_order {
    struct clock_fit clock; /* from the time line to the host's clock */
    bool running;
    struct velodyne_mark last; /* passed on */
    int64_t last_line_ns;
    struct {
        struct velodyne_mark last;
        int64_t since_ns; /* when the first arrived since one of ours did */
        int length, alone;
        bool same_rotor;
    } strays; /* that follow one another */
    int waiting;
    uint8_t queue[VELODYNE_ORDER_DEPTH]; /* indices of packets, the earliest first */
    struct velodyne_packet packets[VELODYNE_ORDER_DEPTH];
};

/* A packet in its place. It is lent until the next call of velodyne_order_space. */
struct velodyne_placed {
    const struct velodyne_packet *packet;
    int64_t line_ns; /* of its first firing */
    int64_t gap_ns;  /* without firings, before it */
    bool clock_stepped;
};

/* Parse each packet into this space, add it, then call velodyne_order_next until that fails. */
struct velodyne_packet *velodyne_order_space(struct velodyne_order *order);
enum velodyne_verdict velodyne_order_add(struct velodyne_order *order, const struct velodyne_model *model);
/* With drain, nothing waits any longer. */
bool velodyne_order_next(struct velodyne_order *order, const struct velodyne_model *model, bool drain,
                         struct velodyne_placed *placed);
