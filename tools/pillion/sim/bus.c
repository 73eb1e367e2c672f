#include "tools/pillion/sim/bus.h"

#include <string.h>

#define WHEELS_PERIOD_S 0.02
#define LAMPS_PERIOD_S 0.1
#define BLINK_S (1 / 1.5)
#define SLIP_ONSET_S 0.15     /* for a wheel to spin up or lock, and to grip again */
#define LEAST_COUNTED_MPS 0.5 /* slower than this, a toothed ring gives no reading */
#define BRAKING_MPS2 1.0      /* more than drag and the engine give */
enum { WHEELS_ID = 288, LAMPS_ID = 720, HEADER_BYTES = 8 };

void sim_bus_start(struct sim_bus *bus, const struct sim_world *world)
{
    const double start_s = world->scene->can.present ? world->bike.start_s : INFINITY;
    *bus = (struct sim_bus){.world = world, .rng = sim_fork(world->by_pass, SIM_FOR_BUS)};
    bus->wheels_s = start_s + sim_uniform(&bus->rng, 0, WHEELS_PERIOD_S);
    bus->lamps_s = start_s + sim_uniform(&bus->rng, 0, LAMPS_PERIOD_S);
}

double sim_bus_due_s(const struct sim_bus *bus)
{
    return fmin(bus->wheels_s, bus->lamps_s);
}

static const struct scene_signal *event_at(const struct scene_can *can, enum sim_signal kind, double t_s)
{
    for (int i = 0; i < can->events.count; i++) {
        const struct scene_signal *event = &can->events.items[i];
        if (event->kind == (int)kind && t_s >= event->t_s && t_s < event->until_s)
            return event;
    }
    return NULL;
}

/* From 0 to 1. */
static double depth_of(const struct scene_signal *event, double t_s)
{
    return event ? sim_ease(fmin(t_s - event->t_s, event->until_s - t_s) / SLIP_ONSET_S) : 0;
}

/* In a lean the tyre rolls on its shoulder, where its radius is smaller, so the wheel turns faster. */
static double wheel_speed_mps(struct sim_bus *bus, double t_s)
{
    const struct scene_can *can = &bus->world->scene->can;
    const struct sim_bike_pose pose = sim_bike_at(&bus->world->bike, t_s - can->delay_ms * 1e-3);
    const struct scene_signal *spin = event_at(can, SIM_WHEELSPIN, t_s);
    double speed_mps =
        fabs(pose.speed_mps) * can->wheel_scale / (1 - can->crown * (1 - cos(pose.attitude.roll)));
    speed_mps += spin ? spin->slip_mps * depth_of(spin, t_s) : 0;
    speed_mps *= 1 - depth_of(event_at(can, SIM_WHEEL_LOCK, t_s), t_s);
    const double noise_mps = sim_normal(&bus->rng, can->noise_mps);
    return speed_mps < LEAST_COUNTED_MPS ? 0 : fmax(0, speed_mps + noise_mps);
}

static bool is_braking(const struct sim_world *world, double t_s)
{
    const double half_s = 0.05;
    const double loss_mps =
        sim_bike_at(&world->bike, t_s - half_s).speed_mps - sim_bike_at(&world->bike, t_s + half_s).speed_mps;
    return loss_mps > BRAKING_MPS2 * 2 * half_s || event_at(&world->scene->can, SIM_BRAKE, t_s) ||
           event_at(&world->scene->can, SIM_WHEEL_LOCK, t_s);
}

static bool is_lit(const struct scene_can *can, enum sim_signal side, double t_s)
{
    const struct scene_signal *event = event_at(can, side, t_s);
    event = event ? event : event_at(can, SIM_HAZARD, t_s);
    return event && fmod(t_s - event->t_s, BLINK_S) < BLINK_S / 2;
}

static void write_frame(int id, const uint8_t *data, int size, struct sim_datagram *frame)
{
    const uint8_t header[HEADER_BYTES] = {0, 0, (uint8_t)(id >> 8), (uint8_t)id, (uint8_t)size};
    memcpy(frame->bytes, header, HEADER_BYTES);
    memcpy(frame->bytes + HEADER_BYTES, data, (size_t)size);
    frame->length = HEADER_BYTES + size;
    frame->port = SIM_CAN_PORT;
}

bool sim_bus_next(struct sim_bus *bus, struct sim_datagram *frame)
{
    const struct scene_can *can = &bus->world->scene->can;
    const double t_s = frame->arrival_s = sim_bus_due_s(bus);
    if (bus->wheels_s <= bus->lamps_s) {
        const long hundredths_kph = lround(fmin(wheel_speed_mps(bus, t_s) * 360, UINT16_MAX));
        const uint8_t data[4] = {(uint8_t)(hundredths_kph >> 8), (uint8_t)hundredths_kph,
                                 is_braking(bus->world, t_s)};
        write_frame(WHEELS_ID, data, sizeof data, frame);
        bus->wheels_s += WHEELS_PERIOD_S * sim_uniform(&bus->rng, 0.95, 1.05);
    } else {
        const uint8_t lamps = is_lit(can, SIM_INDICATE_LEFT, t_s) | is_lit(can, SIM_INDICATE_RIGHT, t_s) << 1;
        write_frame(LAMPS_ID, &lamps, 1, frame);
        bus->lamps_s += LAMPS_PERIOD_S;
    }
    return !event_at(can, SIM_BUS_SILENT, t_s);
}
