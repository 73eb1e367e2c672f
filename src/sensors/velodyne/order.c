#include "sensors/velodyne/order.h"

#include <stdlib.h>
#include <string.h>

#include "sensors/bytes.h"

#define EARLY_NS (10 * NS_PER_MS)     /* how far ahead of the fitted clock a packet may come */
#define STRAGGLER_NS (50 * NS_PER_MS) /* how far behind the others the network may leave a packet */
#define TAKEOVER_NS (30 * NS_PER_MS)  /* strays alone for this long are the stream */
#define SPIN_TOLERANCE 0.05
enum { AZIMUTH_TOLERANCE = 400, SAME_ROTOR_PACKETS = 3, COUNTED_STRAYS = 32 };

static struct velodyne_mark mark_of(const struct velodyne_packet *packet)
{
    return (struct velodyne_mark){packet->stamp_ns, packet->arrival_ns, packet->azimuth[0]};
}

static int64_t since(struct velodyne_mark mark, const struct velodyne_packet *packet)
{
    const int64_t plain_ns = packet->stamp_ns - mark.stamp_ns;
    return llabs(plain_ns) < NS_PER_S ? plain_ns : wrapped_difference(plain_ns, 0, VELODYNE_HOUR_NS);
}

static int64_t period_ns(const struct velodyne_model *model, const struct velodyne_packet *packet)
{
    return (int64_t)packet->firings * model->block_ns;
}

/* Whether the rotor gets from the mark to the packet in that time. After some turns any azimuth will do. */
static bool rotor_agrees(struct velodyne_mark mark, const struct velodyne_packet *packet, int64_t elapsed_ns,
                         const struct velodyne_model *model)
{
    const double turned = packet->step * (double)elapsed_ns / model->block_ns;
    const int64_t miss =
        wrapped_difference(packet->azimuth[0], mark.azimuth + (int64_t)turned, VELODYNE_TURN);
    return (double)llabs(miss) <= AZIMUTH_TOLERANCE + SPIN_TOLERANCE * fabs(turned);
}

struct velodyne_packet *velodyne_order_space(struct velodyne_order *order)
{
    unsigned used = 0;
    for (int i = 0; i < order->waiting; i++)
        used |= 1U << order->queue[i];
    order->queue[order->waiting] = (uint8_t)__builtin_ctz(~used);
    return &order->packets[order->queue[order->waiting]];
}

static enum velodyne_verdict enqueue(struct velodyne_order *order, const struct velodyne_packet *packet)
{
    const uint8_t index = order->queue[order->waiting];
    int place = order->waiting;
    for (; place > 0; place--) {
        const int64_t after_ns = since(mark_of(&order->packets[order->queue[place - 1]]), packet);
        if (after_ns == 0)
            return VELODYNE_REPEATED;
        if (after_ns > 0)
            break;
    }
    memmove(&order->queue[place + 1], &order->queue[place], (size_t)(order->waiting++ - place));
    order->queue[place] = index;
    order->strays.alone = 0;
    return VELODYNE_TAKEN;
}

/* Carries on from this packet, as if the one before it had just been passed on. */
static void rejoin(struct velodyne_order *order, const struct velodyne_packet *packet, int64_t line_ns,
                   const struct velodyne_model *model)
{
    order->last = mark_of(packet);
    order->last.stamp_ns -= period_ns(model, packet);
    order->last.azimuth -= (int)(packet->step * (float)packet->firings);
    order->last_line_ns = line_ns - period_ns(model, packet);
    order->queue[0] = (uint8_t)(packet - order->packets);
    order->waiting = 1;
    order->strays.length = order->strays.alone = 0;
}

/* The time that the jump hid is told by the rotor if that kept turning, and else by the arrivals. */
static enum velodyne_verdict bridge_jump(struct velodyne_order *order, const struct velodyne_packet *packet,
                                         const struct velodyne_model *model)
{
    int64_t elapsed_ns = packet->arrival_ns - order->last.arrival_ns;
    if (order->strays.same_rotor)
        elapsed_ns = order->strays.alone * period_ns(model, packet);
    else
        order->clock = (struct clock_fit){0};
    if (elapsed_ns < period_ns(model, packet))
        elapsed_ns = period_ns(model, packet);
    rejoin(order, packet, order->last_line_ns + elapsed_ns, model);
    return VELODYNE_CLOCK_JUMP;
}

static enum velodyne_verdict judge_stray(struct velodyne_order *order, const struct velodyne_packet *packet,
                                         const struct velodyne_model *model)
{
    const int64_t period = period_ns(model, packet), step_ns = since(order->strays.last, packet);
    const bool follows = order->strays.length > 0 && step_ns >= 0 && step_ns < STRAGGLER_NS;
    if (follows && step_ns == 0)
        return VELODYNE_REPEATED;
    if (!follows)
        order->strays.length = order->strays.alone = 0;
    if (order->strays.alone == 0) {
        order->strays.since_ns = packet->arrival_ns;
        order->strays.same_rotor = order->strays.length == 0 &&
                                   packet->arrival_ns - order->last.arrival_ns < TAKEOVER_NS &&
                                   rotor_agrees(order->last, packet, period, model);
    } else if (step_ns > period + period / 2) {
        order->strays.same_rotor = false;
    }
    order->strays.last = mark_of(packet);
    order->strays.length = min_int(order->strays.length + 1, COUNTED_STRAYS);
    order->strays.alone = min_int(order->strays.alone + 1, COUNTED_STRAYS);

    if (order->strays.alone >= SAME_ROTOR_PACKETS &&
        (order->strays.same_rotor || packet->arrival_ns - order->strays.since_ns >= TAKEOVER_NS))
        return bridge_jump(order, packet, model);
    const int64_t ahead_ns = since(order->last, packet);
    if (ahead_ns <= 0 && ahead_ns > -STRAGGLER_NS && rotor_agrees(order->last, packet, ahead_ns, model))
        return VELODYNE_REPEATED;
    return VELODYNE_STRAY;
}

static bool follows_last(const struct velodyne_order *order, const struct velodyne_packet *packet,
                         const struct velodyne_model *model)
{
    const int64_t ahead_ns = since(order->last, packet);
    if (ahead_ns <= 0 || !rotor_agrees(order->last, packet, ahead_ns, model))
        return false;
    return ahead_ns <= 2 * VELODYNE_ORDER_DEPTH * period_ns(model, packet) ||
           clock_fit_allows(&order->clock, order->last_line_ns + ahead_ns, packet->arrival_ns, EARLY_NS);
}

enum velodyne_verdict velodyne_order_add(struct velodyne_order *order, const struct velodyne_model *model)
{
    const struct velodyne_packet *packet = &order->packets[order->queue[order->waiting]];
    if (!order->running || follows_last(order, packet, model))
        return enqueue(order, packet);
    return judge_stray(order, packet, model);
}

/* The packets that start a stream had nothing to be judged by, so the first must agree with the second. */
static bool first_is_sound(const struct velodyne_order *order, const struct velodyne_model *model)
{
    const struct velodyne_packet *first = &order->packets[order->queue[0]],
                                 *second = &order->packets[order->queue[1]];
    if (order->running)
        return follows_last(order, first, model);
    const int64_t step_ns = since(mark_of(first), second);
    return order->waiting > 1 && step_ns > 0 && step_ns < STRAGGLER_NS &&
           rotor_agrees(mark_of(first), second, step_ns, model);
}

bool velodyne_order_next(struct velodyne_order *order, const struct velodyne_model *model, bool drain,
                         struct velodyne_placed *placed)
{
    while (order->waiting > 0) {
        const struct velodyne_packet *packet = &order->packets[order->queue[0]];
        const int64_t period = period_ns(model, packet);
        const int64_t ahead_ns = order->running ? since(order->last, packet) : period;
        const bool in_turn = order->running && ahead_ns < period + period / 2;
        if (!in_turn && !drain && order->waiting < VELODYNE_ORDER_DEPTH)
            return false;
        const bool sound = first_is_sound(order, model);
        memmove(order->queue, order->queue + 1, (size_t)--order->waiting);
        if (!sound)
            continue;
        order->running = true;
        order->last = mark_of(packet);
        order->last_line_ns += ahead_ns;
        /* A packet is sent when its last firing is over. */
        const bool steady = clock_fit_add(&order->clock, order->last_line_ns, packet->arrival_ns - period);
        *placed =
            (struct velodyne_placed){packet, order->last_line_ns, in_turn ? 0 : ahead_ns - period, !steady};
        return true;
    }
    return false;
}
