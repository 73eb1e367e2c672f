#include "report/public.h"

#include <string.h>

#include "base/units.h"

/* The members of the public structs. These lists are complete, and never grow. */
/* clang-format off */
#define HEAD_MEMBERS(X) \
    X(seq) X(t_ns) X(path) X(corridor_left) X(corridor_right) X(track_count) X(alert_count) \
    X(status.valid) X(status.lidar) X(status.imu) X(status.localisation) X(status.faults) X(status.seen_m) \
    X(status.sector_seen_m) X(ego.x) X(ego.y) X(ego.z) X(ego.roll) X(ego.pitch) X(ego.yaw) X(ego.speed) \
    X(ego.yaw_rate) X(ego.lidar) X(ego.on_map) X(ego.map)
#define TRACK_MEMBERS(X) \
    X(id) X(object_class) X(moving) X(coasting) X(in_corridor) X(x) X(y) X(vx) X(vy) X(heading) X(length) \
    X(width) X(height) X(acceleration) X(yaw_rate) X(position_cov) X(velocity_cov) X(confidence)
#define ALERT_MEMBERS(X) X(kind) X(side) X(level) X(track) X(gap) X(bearing) X(closing_speed) X(ttc)
/* clang-format on */

#define COPY(to, from)                                                            \
    _Static_assert(sizeof(to) == sizeof(from), "a member keeps its public type"); \
    memcpy(&(to), &(from), sizeof(to));
#define COPY_HEAD(member) COPY(to->member, from->member)
#define COPY_TRACK(member) COPY(to->tracks[i].member, from->tracks[i].member)
#define COPY_ALERT(member) COPY(to->alerts[i].member, from->alerts[i].member)

/* One text serves both directions, as the members have the same names. */
#define COPY_REPORT()                                                          \
    HEAD_MEMBERS(COPY_HEAD)                                                    \
    for (int i = 0; i < min_int(from->track_count, PILLION_MAX_TRACKS); i++) { \
        TRACK_MEMBERS(COPY_TRACK)                                              \
    }                                                                          \
    for (int i = 0; i < min_int(from->alert_count, PILLION_MAX_ALERTS); i++) { \
        ALERT_MEMBERS(COPY_ALERT)                                              \
    }

static void keep_to_vocabulary(struct pillion_report *report, unsigned vocabulary)
{
    const int fault_count = min_int((int)(vocabulary / 256), PILLION_FAULT_COUNT);
    const uint64_t known = (UINT64_C(1) << fault_count) - 1;
    if (report->status.faults & ~known)
        report->status.faults = (report->status.faults & known) | PILLION_UNKNOWN_FAULT;
    for (int i = 0; i < min_int(report->alert_count, PILLION_MAX_ALERTS); i++)
        if (report->alerts[i].kind >= vocabulary % 256)
            report->alerts[i].kind = PILLION_UNKNOWN;
}

void report_to_public(const struct report *from, unsigned vocabulary, struct pillion_report *to)
{
    COPY_REPORT()
    keep_to_vocabulary(to, vocabulary);
}

void report_from_public(const struct pillion_report *from, struct report *to)
{
    memset(to, 0, sizeof *to);
    to->partial = true;
    COPY_REPORT()
}
