#include "sensors/velodyne/sweeper.h"

#include <stdlib.h>

#include "sensors/bytes.h"

#define SLOWEST_TURN_NS (250e6) /* 240 rpm; the sensors' least is 300, so this one is still spinning up */
#define STEP_SMOOTHING 0.05
enum {
    NEARLY_A_TURN = VELODYNE_TURN * 9 / 10,
    LEAST_BLIND = 1000,
    SAME_EDGE = 200, /* the edge of a limited field of view stays within this */
    JITTER = 500,    /* an azimuth this little behind the last has not gone nearly all the way round */
};

static double ns_per_azimuth(const struct velodyne_sweeper *s)
{
    return s->columns.model->block_ns / s->step;
}

/* Writes the firings to the sweep, and empties their list. */
static void write_firings(struct velodyne_sweeper *s, struct velodyne_firings *firings)
{
    const int first_column = s->sweep.columns;
    float nearest_m;
    s->overflowed |= !velodyne_columns_add(&s->columns, firings, &s->sweep, &nearest_m);
    s->fired_ns += (int64_t)firings->count * s->columns.model->block_ns;
    firings->count = 0;
    if (nearest_m < s->own_reach_m)
        own_returns_mark(&s->outline, &s->sweep, first_column, s->own_reach_m);
}

static void finish(struct velodyne_sweeper *s, int last_phase)
{
    const bool whole = s->open && last_phase - s->first_phase >= NEARLY_A_TURN;
    s->open = false;
    if (!whole)
        return;
    const double sent_ns = (double)(s->fired_ns + s->lost_ns);
    s->done(s->user, &(struct velodyne_turn){&s->sweep, (double)s->lost_ns / sent_ns, s->overflowed});
}

static void begin(struct velodyne_sweeper *s, int64_t line_ns, int first_phase)
{
    velodyne_columns_begin(&s->columns, s->step, &s->sweep);
    s->sweep.start_ns = line_ns;
    s->first_phase = first_phase;
    s->open = true;
    s->overflowed = false;
    s->own_reach_m = own_outline_reach_m(&s->outline, &s->sweep);
    s->fired_ns = s->lost_ns = 0;
}

static void add_firing(struct velodyne_sweeper *s, struct velodyne_firings *firings, int firing,
                       int64_t line_ns)
{
    const int phase = velodyne_advance(s->cut, firings->packet->azimuth[firing]);
    const int block_ns = s->columns.model->block_ns;
    /* Stamps that were made by software, not by a sensor, can overlap. */
    if (s->open && line_ns <= s->sweep.end_ns - block_ns / 2)
        line_ns = s->sweep.end_ns - block_ns / 2 + NS_PER_US;
    if (!s->open) {
        begin(s, line_ns, phase);
    } else if (velodyne_advance(phase, s->phase) < JITTER) {
        return;
    } else if (phase < s->phase) {
        write_firings(s, firings);
        finish(s, VELODYNE_TURN);
        begin(s, line_ns, 0);
    }
    firings->number[firings->count] = firing;
    firings->time_s[firings->count++] = (float)seconds(line_ns - s->sweep.start_ns);
    s->phase = phase;
    s->sweep.end_ns = line_ns + block_ns;
}

/* A gap is loss unless it is the sector that a limited field of view leaves out. That one begins at the same
 * azimuth in every turn, and is seldom a whole number of packets long. */
static void account_for_gap(struct velodyne_sweeper *s, const struct velodyne_placed *placed)
{
    const int block_ns = s->columns.model->block_ns, from = (s->cut + s->phase) % VELODYNE_TURN;
    const int64_t period_ns = (int64_t)placed->packet->firings * block_ns;
    const int64_t gap_ns = placed->line_ns - s->sweep.end_ns;
    if (llabs(wrapped_difference(placed->gap_ns, 0, period_ns)) > block_ns / 2 && !s->leapt &&
        (double)gap_ns > LEAST_BLIND * ns_per_azimuth(s))
        s->blind_from = from;
    const bool blind =
        s->blind_from >= 0 && llabs(wrapped_difference(from, s->blind_from, VELODYNE_TURN)) < SAME_EDGE;
    if ((double)gap_ns > NEARLY_A_TURN * ns_per_azimuth(s) && !blind) {
        velodyne_sweeper_close(s);
    } else if ((double)gap_ns > VELODYNE_TURN * ns_per_azimuth(s)) {
        finish(s, VELODYNE_TURN);
    } else if (!blind && !s->leapt && gap_ns > 0) { /* a leap timed too long can overrun the gap */
        s->lost_ns += gap_ns;
        s->lost_packets += (uint64_t)((gap_ns + period_ns / 2) / period_ns);
    }
}

void velodyne_sweeper_add(struct velodyne_sweeper *sweeper, const struct velodyne_placed *placed)
{
    struct velodyne_sweeper *s = sweeper;
    const struct velodyne_packet *packet = placed->packet;
    const int block_ns = s->columns.model->block_ns;
    if (packet->step * SLOWEST_TURN_NS < (double)VELODYNE_TURN * block_ns) {
        velodyne_sweeper_close(s);
        return;
    }
    if (s->open && placed->gap_ns > 0)
        account_for_gap(s, placed);
    s->step = s->open ? s->step + STEP_SMOOTHING * (packet->step - s->step) : packet->step;
    s->leapt = false;

    struct velodyne_firings firings = {.packet = packet};
    int64_t line_ns = placed->line_ns;
    for (int firing = 0; firing < packet->firings; firing++, line_ns += block_ns) {
        if (firing > 0 && firing == packet->leap_at) {
            /* A leap to the last firing cannot be told from a damaged azimuth. */
            if (firing == packet->firings - 1)
                break;
            const int leap = velodyne_advance(packet->azimuth[firing - 1], packet->azimuth[firing]);
            line_ns += (int64_t)(leap * ns_per_azimuth(s)) - block_ns;
            s->blind_from = packet->azimuth[firing - 1];
            s->leapt = true;
        }
        add_firing(s, &firings, firing, line_ns);
    }
    write_firings(s, &firings);
}

void velodyne_sweeper_close(struct velodyne_sweeper *sweeper)
{
    finish(sweeper, sweeper->phase);
}
