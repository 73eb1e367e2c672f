/* core.h: the sensors' bytes in, reports out. The daemon, replays and the public API all drive this.
 *
 * It has no file, socket, clock or thread, and allocates only when created. Times are the host's, and come in
 * with the data; the same calls in the same order give the same reports. */
#pragma once

#include "pipeline/pipeline.h"
#include "sensors/can/layout.h"
#include "sensors/lidar_driver.h"
#include "sensors/velodyne/model.h"

struct core;

struct core_hooks {
    /* Called from within the functions below. scan is NULL for a report without a sweep. Both are only lent.
     */
    void (*report)(void *user, const struct report *report, const struct scan *scan);
    void *user;
    struct stage_probe probe;
};

/* Borrows map, which may be NULL. Returns NULL when out of memory. */
struct core *core_create(const struct config *config, const struct map_source *map, struct core_hooks hooks);
void core_destroy(struct core *core);

/* For mapping and calibrating: see ego_stiffen_world. */
void core_stiffen_world(struct core *core);

/* Whether anyone looks at the scans' points, as is supposed at first. If not, LABEL_MAP goes only to those
 * that detection asks about. The reports are the same either way. */
void core_show_points(struct core *core, bool shown);

/* The angles from lidar.laser_file, which io/laser_file.h reads. Call it before the first datagram. */
void core_use_lasers(struct core *core, const struct velodyne_lasers *lasers);

/* What the LiDAR's packets have shown, with any doubt about its model in words. */
struct lidar_tally core_lidar_tally(const struct core *core);

/* Where the bike's signals lie in its CAN frames, which storage/dbc_file.h reads. Call it before the first
 * datagram. */
void core_use_bus(struct core *core, const struct can_layout *layout);

/* First gives any report that fell due before the arrival, as core_advance would. */
void core_datagram(struct core *core, const struct datagram *datagram);

/* For input that is already decoded. Returns within the bike's outline are marked in the sweep. One that is
 * older than the latest report is refused. */
bool core_sweep(struct core *core, struct sweep *sweep);
void core_imu_sample(struct core *core, const struct imu_sample *sample);

/* Lets time pass without data, so that silence is reported. core_deadline_ns is when that next matters; it is
 * 0 until the core has first been told the time. */
void core_advance(struct core *core, int64_t now_ns);
int64_t core_deadline_ns(const struct core *core);

/* At the end of a recording: reports the sweep in progress, if it is nearly whole. */
void core_finish(struct core *core);

/* Faults that only the host can see (of PILLION_FAULT_BIT); reports carry them until they are set anew. */
void core_host_faults(struct core *core, uint64_t faults);
