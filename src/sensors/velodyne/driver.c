#include "sensors/velodyne/driver.h"

#include <stdio.h>

#include "sensors/velodyne/identity.h"
#include "sensors/velodyne/position.h"
#include "sensors/velodyne/sweeper.h"

#define NOTABLE_LOSS 0.01

struct velodyne {
    struct lidar_driver driver;
    struct lidar_outlet outlet;
    const struct velodyne_model *configured; /* NULL to go by the packets */
    struct velodyne_lasers lasers;           /* count is 0 without a calibration */

    struct { /* the datagram that was examined last */
        enum lidar_packet kind;
        int64_t arrival_ns;
        struct velodyne_packet *packet;
        bool overheated;
        const char *unsupported;
    } seen;
    const char *unsupported; /* the title of a model that has been heard in place of one that is */

    struct velodyne_identity identity;
    struct velodyne_choice choice; /* its model is NULL before the first packet */
    struct clock_point last_end;   /* of a turn */
    struct velodyne_order order;
    struct velodyne_sweeper sweeper;
};

static void raise_fault(struct velodyne *v, enum pillion_fault fault)
{
    fault_raise(v->outlet.faults, fault, v->seen.arrival_ns);
}

static void turn_done(void *user, const struct velodyne_turn *turn)
{
    struct velodyne *v = user;
    struct sweep *sweep = turn->sweep;
    const int64_t duration_ns = sweep->end_ns - sweep->start_ns;
    const struct clock_point before = v->last_end;
    v->last_end = (struct clock_point){sweep->end_ns,
                                       clock_fit_host_ns(&v->order.clock, sweep->end_ns) - sweep->end_ns};
    /* Packets that come at twice the pace of their own stamps are not from a turning sensor. */
    if (before.device_ns &&
        2 * (before.offset_ns - v->last_end.offset_ns) > sweep->end_ns - before.device_ns) {
        raise_fault(v, PILLION_FAULT_LIDAR_FLOOD);
        return;
    }
    sweep->end_ns += v->last_end.offset_ns;
    sweep->start_ns = sweep->end_ns - duration_ns;
    if (turn->lost_share > NOTABLE_LOSS)
        raise_fault(v, PILLION_FAULT_LIDAR_PACKET_LOSS);
    if (turn->overflowed)
        raise_fault(v, PILLION_FAULT_OVERLOAD);
    if (v->choice.doubt != VELODYNE_NO_DOUBT)
        raise_fault(v, PILLION_FAULT_LIDAR_MODEL_MISMATCH);
    if (v->choice.doubt == VELODYNE_ANGLES_UNKNOWN)
        return;
    v->outlet.tally->sweeps++;
    v->outlet.sink(v->outlet.user, sweep, turn->lost_share);
}

static enum lidar_packet examine(struct lidar_driver *driver, const struct datagram *datagram,
                                 struct lidar_mark *mark)
{
    struct velodyne *v = (struct velodyne *)driver;
    struct velodyne_packet *packet = v->seen.packet = velodyne_order_space(&v->order);
    v->seen.arrival_ns = datagram->arrival_ns;
    if (datagram->size == VELODYNE_POSITION_SIZE) {
        v->seen.overheated = velodyne_position_overheated(datagram->bytes);
        return v->seen.kind = LIDAR_PACKET_STATUS;
    }
    if (velodyne_packet_parse(datagram->bytes, datagram->size, packet)) {
        packet->arrival_ns = datagram->arrival_ns;
        *mark = (struct lidar_mark){packet->stamp_ns, VELODYNE_HOUR_NS,
                                    (double)packet->azimuth[0] / VELODYNE_TURN};
        return v->seen.kind = LIDAR_PACKET_RANGES;
    }
    v->seen.unsupported = velodyne_packet_unsupported(datagram->bytes, datagram->size);
    return v->seen.kind = v->seen.unsupported ? LIDAR_PACKET_UNSUPPORTED : LIDAR_PACKET_UNUSED;
}

static void choose_model(struct velodyne *v)
{
    const struct velodyne_choice before = v->choice;
    v->choice = velodyne_identity_choose(&v->identity, v->configured, &v->lasers);
    if (v->choice.model == before.model && v->choice.calibrated == before.calibrated)
        return;
    v->sweeper.open = false;
    velodyne_columns_init(&v->sweeper.columns, v->choice.model, v->choice.calibrated ? &v->lasers : NULL,
                          v->sweeper.outline.vector);
}

static void trouble(struct velodyne *v, uint64_t *count, enum pillion_fault fault)
{
    ++*count;
    raise_fault(v, fault);
}

static void decode_ready(struct velodyne *v, bool drain)
{
    struct velodyne_placed placed;
    while (velodyne_order_next(&v->order, v->choice.model, drain, &placed)) {
        if (placed.clock_stepped)
            trouble(v, &v->outlet.tally->clock_jumps, PILLION_FAULT_LIDAR_CLOCK_JUMP);
        v->outlet.tally->dual = placed.packet->dual;
        velodyne_sweeper_add(&v->sweeper, &placed);
    }
}

static void take_ranges(struct velodyne *v)
{
    struct lidar_tally *tally = v->outlet.tally;
    v->unsupported = NULL;
    if (velodyne_identity_add(&v->identity, v->seen.packet) || !v->choice.model)
        choose_model(v);
    const enum velodyne_verdict verdict = velodyne_order_add(&v->order, v->choice.model);
    if (verdict == VELODYNE_REPEATED)
        trouble(v, &tally->repeated_packets, PILLION_FAULT_LIDAR_BAD_PACKETS);
    else if (verdict == VELODYNE_STRAY)
        trouble(v, &tally->bad_packets, PILLION_FAULT_LIDAR_BAD_PACKETS);
    else if (verdict == VELODYNE_CLOCK_JUMP)
        trouble(v, &tally->clock_jumps, PILLION_FAULT_LIDAR_CLOCK_JUMP);
    decode_ready(v, false);
}

static void accept(struct lidar_driver *driver)
{
    struct velodyne *v = (struct velodyne *)driver;
    if (v->seen.kind == LIDAR_PACKET_RANGES) {
        take_ranges(v);
    } else if (v->seen.kind == LIDAR_PACKET_UNSUPPORTED) {
        v->unsupported = v->seen.unsupported;
    } else if (v->seen.overheated) {
        v->outlet.tally->overheated = true;
        raise_fault(v, PILLION_FAULT_LIDAR_OVERHEATED);
    }
}

static void flush(struct lidar_driver *driver)
{
    struct velodyne *v = (struct velodyne *)driver;
    decode_ready(v, true);
    velodyne_sweeper_close(&v->sweeper);
}

static void restart(struct lidar_driver *driver)
{
    struct velodyne *v = (struct velodyne *)driver;
    v->identity = (struct velodyne_identity){0};
    v->order = (struct velodyne_order){0};
    v->last_end = (struct clock_point){0};
    v->sweeper.open = false;
    v->sweeper.blind_from = -1;
}

static void describe(const struct lidar_driver *driver, struct lidar_tally *tally)
{
    const struct velodyne *v = (const struct velodyne *)driver;
    const struct velodyne_model *model = v->choice.model;
    tally->limited_view = v->sweeper.blind_from >= 0;
    tally->lost_packets = v->sweeper.lost_packets;
    tally->refused = v->unsupported || v->choice.doubt == VELODYNE_ANGLES_UNKNOWN;
    if (v->unsupported)
        snprintf(tally->remark, sizeof tally->remark,
                 "The LiDAR is a Velodyne %s, whose packets are not supported. Its point clouds can be "
                 "replayed from a ROS bag.",
                 v->unsupported);
    else
        velodyne_identity_explain(&v->identity, &v->choice, tally->remark, sizeof tally->remark);
    if (!model)
        return;
    tally->model = tally->refused ? NULL : model->name;
    tally->rpm = 60 * v->sweeper.step / VELODYNE_TURN / seconds(model->block_ns);
}

static void destroy(struct lidar_driver *driver)
{
    lined_destroy(driver);
}

/* lidar.cut_deg is a direction from the bike, whichever way the sensor is mounted. */
static int cut_azimuth(const struct lidar_settings *lidar)
{
    const double bearing_rad = radians(lidar->cut_deg);
    const struct vec3 in_lidar = quat_rotate(quat_inverse(mounting_body_from_lidar(lidar).rotation),
                                             (struct vec3){cos(bearing_rad), sin(bearing_rad), 0});
    return (int)(lround(-100 * degrees(atan2(in_lidar.y, in_lidar.x))) + VELODYNE_TURN) % VELODYNE_TURN;
}

struct lidar_driver *velodyne_driver_create(const struct lidar_settings *lidar,
                                            const struct own_outline *outline, struct lidar_outlet outlet)
{
    struct velodyne *v = lined_create(sizeof *v);
    if (!v)
        return NULL;
    v->driver = (struct lidar_driver){examine, accept, flush, restart, describe, destroy};
    v->outlet = outlet;
    CLAIM_USUAL_PIXELS(v->sweeper.sweep.range_m);
    v->configured = velodyne_model_named(lidar->model);
    v->sweeper.done = turn_done;
    v->sweeper.user = v;
    v->sweeper.cut = cut_azimuth(lidar);
    v->sweeper.outline = *outline;
    v->sweeper.blind_from = -1;
    return &v->driver;
}

void velodyne_driver_use_lasers(struct lidar_driver *driver, const struct velodyne_lasers *lasers)
{
    ((struct velodyne *)driver)->lasers = *lasers;
}
