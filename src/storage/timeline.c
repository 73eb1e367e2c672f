#include "storage/timeline.h"

#include <stdlib.h>
#include <string.h>

#include "base/units.h"

#define LEAP_NS (100 * NS_PER_MS) /* no network reorders by this much */
#define LATE_SOURCE_NS NS_PER_S   /* but sources that are stamped in different ways may lag the LiDAR */
enum { WINDOW = 32, LEAST_LIDAR_BYTES = 1000, POSITION_BYTES = 512 };

struct timeline {
    struct timed_record waiting[WINDOW];
    int first, count;
    bool started;
    int64_t latest_ns; /* as given */
    int64_t shift_ns;
    uint8_t bytes[WINDOW][UINT16_MAX];
};

struct timeline *timeline_create(void)
{
    return calloc(1, sizeof(struct timeline));
}

static bool is_lidar(const struct datagram *datagram)
{
    return datagram->size >= LEAST_LIDAR_BYTES && datagram->port != CORE_IMU_PORT;
}

static bool is_sensor(const struct datagram *datagram)
{
    return is_lidar(datagram) || datagram->size == POSITION_BYTES || datagram->port == CORE_IMU_PORT ||
           datagram->port == CORE_CAN_PORT;
}

static bool leaps(const struct timeline *timeline, const struct datagram *datagram)
{
    const int64_t step_ns = datagram->arrival_ns - timeline->latest_ns;
    return is_sensor(datagram) && (!timeline->started || step_ns > LEAP_NS ||
                                   -step_ns > (is_lidar(datagram) ? LEAP_NS : LATE_SOURCE_NS));
}

void timeline_add(struct timeline *timeline, const struct timed_record *record)
{
    const int slot = (timeline->first + timeline->count) % WINDOW;
    struct datagram *datagram = &timeline->waiting[slot].datagram;
    timeline->waiting[slot] = *record;
    if (timeline->count > 0 || leaps(timeline, datagram))
        datagram->bytes = memcpy(timeline->bytes[slot], datagram->bytes, datagram->size);
    timeline->count++;
}

static int by_time(const void *a, const void *b)
{
    return (*(const int64_t *)a > *(const int64_t *)b) - (*(const int64_t *)a < *(const int64_t *)b);
}

/* The time at which the waiting records begin, going by the majority: their median, and from there back as
 * far as there is no leap. */
static int64_t agreed_start_ns(const struct timeline *timeline)
{
    int64_t times_ns[WINDOW];
    int count = 0;
    for (int i = 0; i < timeline->count; i++) {
        const struct datagram *datagram = &timeline->waiting[(timeline->first + i) % WINDOW].datagram;
        if (is_sensor(datagram))
            times_ns[count++] = datagram->arrival_ns;
    }
    qsort(times_ns, count, sizeof *times_ns, by_time);
    int at = count / 2;
    while (at > 0 && times_ns[at] - times_ns[at - 1] <= LEAP_NS)
        at--;
    return times_ns[at];
}

static void judge_leap(struct timeline *timeline, struct timed_record *record)
{
    int64_t *t_ns = &record->datagram.arrival_ns;
    const int64_t agreed_ns = agreed_start_ns(timeline), latest_ns = timeline->latest_ns;
    const bool behind = timeline->started && *t_ns < latest_ns;
    const bool ahead_of_rest = *t_ns - agreed_ns > LEAP_NS, behind_rest = agreed_ns - *t_ns > LEAP_NS;
    if (behind ? behind_rest || latest_ns - agreed_ns <= LEAP_NS : ahead_of_rest) {
        /* Rather too late than too early: the clocks are fitted to the earliest arrivals. */
        const bool runs_on = agreed_ns > latest_ns && agreed_ns - latest_ns <= LEAP_NS;
        const int64_t mended_ns = runs_on || !timeline->started ? agreed_ns : latest_ns;
        record->mend = TIME_STRAY;
        record->off_ns = *t_ns - mended_ns;
        *t_ns = mended_ns;
    } else if (behind) {
        record->mend = TIME_SET_BACK;
        record->off_ns = *t_ns - latest_ns;
        timeline->shift_ns -= record->off_ns;
        timeline->latest_ns = *t_ns;
    }
}

bool timeline_take(struct timeline *timeline, bool ended, struct timed_record *out)
{
    if (timeline->count == 0)
        return false;
    *out = timeline->waiting[timeline->first];
    int64_t *t_ns = &out->datagram.arrival_ns;
    if (leaps(timeline, &out->datagram)) {
        if (timeline->count < WINDOW && !ended)
            return false;
        judge_leap(timeline, out);
    }
    if (is_sensor(&out->datagram) && (!timeline->started || *t_ns > timeline->latest_ns)) {
        timeline->started = true;
        timeline->latest_ns = *t_ns;
    }
    if (timeline->shift_ns > DATAGRAM_LATEST_NS - *t_ns)
        timeline->shift_ns = DATAGRAM_LATEST_NS - *t_ns;
    *t_ns += timeline->shift_ns;
    timeline->first = (timeline->first + 1) % WINDOW;
    timeline->count--;
    return true;
}
