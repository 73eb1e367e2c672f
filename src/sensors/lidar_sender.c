#include "sensors/lidar_sender.h"

#include <stdlib.h>

#include "sensors/bytes.h"

#define JUMPED_NS (30 * NS_PER_MS) /* silence after which a new clock at our address is ours */
#define GONE_NS (300 * NS_PER_MS)  /* more than the silence that makes reports invalid */
#define LEAST_PATIENCE_NS NS_PER_S
#define JITTER_NS (100 * NS_PER_MS) /* of arrivals, against stamps */
#define MAX_DRIFT 300e-6
#define FASTEST_TURNS_PER_S 22.0 /* 1,200 rpm, and a tenth */
#define ROTOR_TOLERANCE_TURNS 0.01
enum { RIVAL_PACKETS = 16 }; /* packets reordered around a jump of the clock alternate less often */

/* How far the packet's stamp is from the sender's last, or INT64_MAX if it cannot be that sender's. */
static int64_t distance_ns(const struct lidar_sender *sender, const struct datagram *datagram,
                           struct lidar_mark mark)
{
    if (sender->address != datagram->source_ipv4)
        return INT64_MAX;
    const int64_t waited_ns = datagram->arrival_ns - sender->last_ns;
    const int64_t slip_ns =
        wrapped_difference(mark.stamp_ns - sender->mark.stamp_ns, waited_ns, mark.wrap_ns);
    if ((double)llabs(slip_ns) > JITTER_NS + MAX_DRIFT * (double)waited_ns)
        return INT64_MAX;
    const int64_t step_ns = waited_ns + slip_ns;
    const double turned = (mark.turns - sender->mark.turns) * (step_ns < 0 ? -1 : 1) + ROTOR_TOLERANCE_TURNS;
    const double most = FASTEST_TURNS_PER_S * fabs(seconds(step_ns)) + 2 * ROTOR_TOLERANCE_TURNS;
    return turned - floor(turned) <= most ? llabs(step_ns) : INT64_MAX;
}

static bool is_of_less_account(const struct lidar_sender *a, const struct lidar_sender *b)
{
    return a->served_ns != b->served_ns ? a->served_ns < b->served_ns : a->last_ns < b->last_ns;
}

static int enrol(struct lidar_senders *senders, const struct datagram *datagram)
{
    int index = senders->count;
    if (senders->count < LIDAR_SENDERS) {
        senders->count++;
    } else {
        index = (senders->in_use + 1) % LIDAR_SENDERS;
        for (int i = 0; i < LIDAR_SENDERS; i++)
            if (i != senders->in_use && is_of_less_account(&senders->list[i], &senders->list[index]))
                index = i;
    }
    senders->list[index] =
        (struct lidar_sender){.address = datagram->source_ipv4, .last_ns = datagram->arrival_ns};
    return index;
}

static int identify(struct lidar_senders *senders, const struct datagram *datagram, struct lidar_mark mark)
{
    int nearest = -1;
    int64_t least_ns = INT64_MAX;
    for (int i = 0; i < senders->count; i++) {
        const int64_t ns = distance_ns(&senders->list[i], datagram, mark);
        if (ns < least_ns) {
            least_ns = ns;
            nearest = i;
        }
    }
    return nearest >= 0 ? nearest : enrol(senders, datagram);
}

/* A sensor that restarts comes back with a new clock, and keeps what it has earned. */
static struct lidar_sender total_at(const struct lidar_senders *senders, uint32_t address)
{
    struct lidar_sender total = {0};
    for (const struct lidar_sender *sender = senders->list; sender < senders->list + senders->count; sender++)
        if (sender->address == address) {
            total.served_ns += sender->served_ns;
            total.ridden_ns += sender->ridden_ns;
        }
    return total;
}

static bool has_served_longer(const struct lidar_senders *senders, const struct lidar_sender *a,
                              const struct lidar_sender *b)
{
    if (a->address == b->address)
        return a->served_ns > b->served_ns;
    return total_at(senders, a->address).served_ns > total_at(senders, b->address).served_ns;
}

static void put_in_use(struct lidar_senders *senders, int index)
{
    senders->in_use = index;
    senders->list[index].beside = 0;
}

static enum lidar_choice judge_other(struct lidar_senders *senders, int index)
{
    const struct lidar_sender *ours = &senders->list[senders->in_use], *other = &senders->list[index];
    const int64_t silent_ns = other->last_ns - ours->last_ns;
    const bool rival = other->beside >= RIVAL_PACKETS;
    /* It may be a damaged stamp or a clock that was set, which the driver knows how to bridge. */
    if (!rival && other->address == ours->address) {
        if (silent_ns >= JUMPED_NS)
            put_in_use(senders, index);
        return LIDAR_OURS;
    }
    const int64_t patience_ns =
        rival ? LEAST_PATIENCE_NS + total_at(senders, ours->address).ridden_ns : GONE_NS;
    if (silent_ns <= patience_ns && !(rival && has_served_longer(senders, other, ours)))
        return LIDAR_FOREIGN;
    senders->pause_until_ns = ours->last_ns + GONE_NS;
    put_in_use(senders, index);
    return LIDAR_OURS_NOW;
}

enum lidar_choice lidar_senders_judge(struct lidar_senders *senders, const struct datagram *datagram,
                                      struct lidar_mark mark)
{
    if (senders->fixed && datagram->source_ipv4 != senders->fixed_address)
        return LIDAR_FOREIGN;
    const int index = identify(senders, datagram, mark);
    struct lidar_sender *sender = &senders->list[index];
    const int64_t waited_ns = datagram->arrival_ns - sender->last_ns;
    if (index == senders->in_use && waited_ns > 0 && waited_ns < GONE_NS)
        sender->served_ns += waited_ns;
    if (index != senders->in_use && senders->last_heard == senders->in_use)
        sender->beside = min_int(sender->beside + 1, RIVAL_PACKETS);
    sender->mark = mark;
    sender->last_ns = datagram->arrival_ns;
    senders->last_heard = index;
    const enum lidar_choice choice = index == senders->in_use ? LIDAR_OURS : judge_other(senders, index);
    return choice == LIDAR_OURS && datagram->arrival_ns < senders->pause_until_ns ? LIDAR_FOREIGN : choice;
}

void lidar_senders_vouch(struct lidar_senders *senders, int64_t ridden_ns)
{
    senders->list[senders->in_use].ridden_ns += ridden_ns;
}

uint32_t lidar_senders_address(const struct lidar_senders *senders)
{
    return senders->fixed ? senders->fixed_address : senders->list[senders->in_use].address;
}

bool lidar_senders_alive(const struct lidar_senders *senders, int64_t now_ns)
{
    return senders->count > 0 && now_ns - senders->list[senders->in_use].last_ns < GONE_NS;
}
