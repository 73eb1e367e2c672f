#include "tools/pillion/sim/lidar.h"

#include <string.h>

#include "tools/pillion/sim/caster.h"
#include "tools/pillion/sim/memory.h"
#include "tools/pillion/sim/optics.h"

#define RANGE_UNIT_M 0.002f
#define NEAREST_M 0.3f

enum {
    BLOCKS = 12,
    BLOCK_BYTES = 100,
    POSITION_BYTES = 512,
    COLUMNS_PER_POSITION = 108, /* 200 a second */
    NOISE_STEPS = 4096,
    DRAW_STEPS = 1 << 16, /* of a 16-bit random number */
};

/* The chance of an echo at range r is min(most, (reach_m - r) * per_m), in DRAW_STEPS. */
struct echo_odds {
    float most, reach_m, per_m;
};

struct sim_lidar {
    const struct sim_world *world;
    struct sim_caster *caster;
    sim_sweep_listener *listener;
    void *context;
    struct sim_rng rng;

    double clock_start_s, clock_rate; /* the sensor's seconds per true one */
    double wobble_phase;
    struct echo_odds odds[SIM_MATERIALS];
    float noise_m[NOISE_STEPS], bias_m[SIM_RINGS];
    unsigned drop_odds; /* of a raindrop's echo or the fog's, in DRAW_STEPS */
    bool spoilt;
    float extinction;         /* per metre */
    struct sim_window window; /* for the column that is being fired */

    const struct sim_fan *fan;
    int64_t column, position_column; /* the next to fire; the one after which a position packet is due */
    double azimuth, spin;            /* of that column, from -pi to pi; rad/s */
    double arrival_s;
    int *tally; /* returns in this sweep: of no body, then of each body */
};

static void set_odds(struct sim_lidar *lidar, const struct scene *scene)
{
    for (int material = 0; material < SIM_MATERIALS; material++) {
        const struct sim_surface *surface = &sim_surfaces[material];
        const double wet =
            material == SIM_ASPHALT ? fmax(sqrt(scene->rain), scene->wet) : 0; /* mirrors the beam away */
        const double reach_m = surface->reach_m * (1 - 0.4 * scene->rain) * (1 - 0.5 * wet);
        const double most = DRAW_STEPS * (1 - surface->loss) * (1 - scene->lidar.dropout) * (1 - 0.35 * wet);
        lidar->odds[material] = (struct echo_odds){(float)most, (float)reach_m, (float)(3 * most / reach_m)};
    }
    lidar->spoilt = sim_optics_are_spoilt(scene);
    lidar->extinction = (float)sim_extinction(scene);
    lidar->drop_odds = (unsigned)((0.004 * scene->rain + 0.05 * lidar->extinction) * DRAW_STEPS);
}

struct sim_lidar *sim_lidar_create(const struct sim_world *world, sim_sweep_listener *listener, void *context)
{
    const struct scene_lidar *plan = &world->scene->lidar;
    struct sim_lidar *lidar = sim_allocate(1, sizeof *lidar);
    *lidar = (struct sim_lidar){.world = world,
                                .caster = sim_caster_create(world, kernel_vector_available()),
                                .listener = listener,
                                .context = context,
                                .rng = sim_fork(world->by_pass, SIM_FOR_LIDAR),
                                .position_column = COLUMNS_PER_POSITION,
                                .tally = sim_allocate((size_t)world->bodies.count + 1, sizeof(int))};
    const double clock_s = sim_uniform(&lidar->rng, 0, 3600), drift_ppm = sim_uniform(&lidar->rng, -50, 50);
    lidar->clock_start_s = isnan(plan->device.clock_start_s) ? clock_s : plan->device.clock_start_s;
    lidar->clock_rate = 1 + 1e-6 * (isnan(plan->device.drift_ppm) ? drift_ppm : plan->device.drift_ppm);
    lidar->azimuth = sim_uniform(&lidar->rng, -M_PI, M_PI);
    lidar->wobble_phase = sim_uniform(&lidar->rng, 0, 2 * M_PI);
    /* Rides that differ only in this can be joined into a denser LiDAR's: one rotor, but each beam's own
     * luck. */
    for (long draws = lround(1000 * fabs(plan->elevation_offset_deg)); draws > 0; draws--)
        sim_bits(&lidar->rng);
    set_odds(lidar, world->scene);
    for (int i = 0; i < NOISE_STEPS; i += 2) {
        lidar->noise_m[i] = (float)sim_normal(&lidar->rng, plan->noise_m);
        lidar->noise_m[i + 1] = -lidar->noise_m[i];
    }
    struct sim_rng unit = sim_fork(world->by_seed, SIM_FOR_LIDAR); /* the same sensor rides every pass */
    for (int ring = 0; ring < SIM_RINGS; ring++)
        lidar->bias_m[ring] = (float)sim_normal(&unit, plan->noise_m / 4);
    return lidar;
}

void sim_lidar_destroy(struct sim_lidar *lidar)
{
    sim_caster_destroy(lidar->caster);
    free(lidar->tally);
    free(lidar);
}

static double column_time_s(const struct sim_lidar *lidar)
{
    return lidar->world->bike.start_s + (double)lidar->column * SIM_COLUMN_S / lidar->clock_rate;
}

static void put_little_endian(uint8_t *bytes, uint32_t value, int count)
{
    for (int i = 0; i < count; i++)
        bytes[i] = (uint8_t)(value >> 8 * i);
}

static void put_stamp(const struct sim_lidar *lidar, uint8_t *bytes)
{
    const int64_t stamp_us = llround((lidar->clock_start_s + (double)lidar->column * SIM_COLUMN_S) * 1e6);
    put_little_endian(bytes, (uint32_t)(stamp_us % INT64_C(3600000000)), 4);
}

struct echo {
    uint32_t slot; /* as on the wire: two bytes of range, 0 for none, and one of intensity */
    int32_t tag;
};

/* Whether the hit is heard, and at what range. Takes the low 32 random bits. */
static inline struct echo hear(const struct sim_lidar *lidar, float range_m, int32_t tag, int ring,
                               uint64_t bits)
{
    const enum sim_material material = sim_tag_material(tag);
    const struct echo_odds *odds = &lidar->odds[material];
    float chance = min_float(odds->most, (odds->reach_m - range_m) * odds->per_m), left = 1;
    if (lidar->spoilt) {
        left = lidar->window.passes[ring] * expf(-2 * lidar->extinction * min_float(range_m, SIM_RANGE_M));
        const float as_if_m = range_m / sqrtf(left + 1e-12f);
        chance =
            min_float(odds->most, (odds->reach_m - as_if_m) * odds->per_m) * (1 - lidar->window.loss[ring]);
    }
    const bool heard =
        ((float)(bits % DRAW_STEPS) < chance) & (range_m > NEAREST_M) & (range_m < SIM_RANGE_M);
    const float told_m =
        min_float(range_m, SIM_RANGE_M) + lidar->noise_m[(bits >> 16) % NOISE_STEPS] + lidar->bias_m[ring];
    const uint32_t units = (uint32_t)(int)(max_float(told_m, RANGE_UNIT_M) * (1 / RANGE_UNIT_M) + 0.5f);
    const uint32_t intensity =
        (uint32_t)(left * (float)sim_surfaces[material].intensity) + (uint32_t)(bits >> 28) % 4;
    return (struct echo){(units & -(uint32_t)heard) | intensity << 16, tag & -(int32_t)heard};
}

/* Fills in one block, or with dual return the pair. */
static void fire_column(struct sim_lidar *lidar, uint8_t *block, bool dual)
{
    const struct sim_fan *fan = lidar->fan;
    const int column = (int)(lidar->column % SIM_FAN_COLUMNS);
    if (lidar->spoilt)
        sim_window_at(&lidar->window, &lidar->world->scene->lidar, column_time_s(lidar), -lidar->azimuth);
    struct sim_rng rng = lidar->rng;
    for (int slot = 0; slot < SIM_RINGS; slot++) {
        const int ring = sim_ring_of_slot(slot), ray = ring * SIM_FAN_COLUMNS + column;
        const uint64_t bits = sim_bits(&rng);
        const float solid_m = fan->solid.range_m[ray];
        float first_m = min_float(fan->porous.range_m[ray], solid_m);
        int32_t tag = (first_m < solid_m ? &fan->porous : &fan->solid)->tag[ray];
        if (bits >> 48 < lidar->drop_odds) {
            const float drop_m = 1 + (float)sim_exponential(&rng, 4);
            tag = drop_m < first_m ? SIM_SPRAY : tag;
            first_m = min_float(drop_m, first_m);
        }
        const float dirt_m = lidar->window.echo_m[ring];
        const struct echo first = dirt_m > 0 ? (struct echo){(uint32_t)(dirt_m / RANGE_UNIT_M), 0}
                                             : hear(lidar, first_m, tag, ring, bits);
        lidar->tally[sim_tag_body(first.tag) - SIM_NO_BODY]++;
        put_little_endian(block + 4 + 3 * slot, first.slot, 3);
        if (!dual)
            continue;
        put_little_endian(block + BLOCK_BYTES + 4 + 3 * slot, first.slot, 3);
        /* Half the time, part of the beam gets past leaves or spray; echoes under a metre apart merge. */
        if (solid_m > first_m + 1 && (bits >> 32) % 2) {
            const struct echo last = hear(lidar, solid_m, fan->solid.tag[ray], ring, sim_bits(&rng));
            lidar->tally[sim_tag_body(last.tag) - SIM_NO_BODY]++;
            if (last.slot % DRAW_STEPS)
                put_little_endian(block + 4 + 3 * slot, last.slot, 3);
        }
    }
    lidar->rng = rng;
}

static void turn_rotor(struct sim_lidar *lidar)
{
    if (lidar->azimuth >= M_PI) {
        lidar->listener(lidar->context, column_time_s(lidar), lidar->tally - SIM_NO_BODY);
        memset(lidar->tally, 0, ((size_t)lidar->world->bodies.count + 1) * sizeof *lidar->tally);
        lidar->azimuth -= 2 * M_PI;
    }
    if (lidar->column % SIM_FAN_COLUMNS == 0) {
        const double t_s = column_time_s(lidar), wobble = 0.002 * sin(0.7 * t_s + lidar->wobble_phase);
        lidar->spin = lidar->world->scene->lidar.rpm * (2 * M_PI / 60) * (1 + wobble);
        lidar->fan =
            sim_cast(lidar->caster, t_s, lidar->azimuth, lidar->spin, (uint32_t)sim_bits(&lidar->rng));
    }
}

static void fill_data_packet(struct sim_lidar *lidar, struct sim_datagram *packet)
{
    const bool dual = lidar->world->scene->lidar.dual_return;
    packet->port = SIM_DATA_PORT;
    packet->length = SIM_DATA_BYTES;
    uint8_t *tail = packet->bytes + BLOCKS * BLOCK_BYTES;
    put_stamp(lidar, tail);
    tail[4] = dual ? 0x39 : 0x37;
    tail[5] = 0x21;
    for (uint8_t *block = packet->bytes; block < tail; block += (dual ? 2 : 1) * BLOCK_BYTES) {
        turn_rotor(lidar);
        const uint32_t hundredths = (uint32_t)(degrees(lidar->azimuth) * 100 + 36000.5) % 36000;
        for (int copy = 0; copy <= dual; copy++)
            put_little_endian(block + copy * BLOCK_BYTES, 0xEEFF | hundredths << 16, 4);
        fire_column(lidar, block, dual);
        lidar->column++;
        lidar->azimuth += lidar->spin * SIM_COLUMN_S / lidar->clock_rate;
    }
}

/* As without a GPS receiver. */
static void fill_position_packet(struct sim_lidar *lidar, struct sim_datagram *packet)
{
    packet->port = SIM_POSITION_PORT;
    packet->length = POSITION_BYTES;
    memset(packet->bytes, 0, POSITION_BYTES);
    put_stamp(lidar, packet->bytes + 198);
    lidar->position_column += COLUMNS_PER_POSITION;
}

bool sim_lidar_next(struct sim_lidar *lidar, struct sim_datagram *packet)
{
    do {
        if (column_time_s(lidar) >= lidar->world->bike.end_s)
            return false;
        (lidar->column >= lidar->position_column ? fill_position_packet : fill_data_packet)(lidar, packet);
        /* 100 Mbit/s on the wire; now and then the host is busy, and then takes several packets at once. */
        const double wire_s = packet->length * 8e-8;
        const double jitter_s = sim_exponential(&lidar->rng, sim_chance(&lidar->rng, 0.004) ? 1.5e-3 : 4e-5);
        lidar->arrival_s = fmax(column_time_s(lidar) + wire_s + jitter_s, lidar->arrival_s + 2e-6);
    } while (sim_chance(&lidar->rng, lidar->world->scene->lidar.packet_loss));
    packet->arrival_s = lidar->arrival_s;
    return true;
}
