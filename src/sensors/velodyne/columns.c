#include "sensors/velodyne/columns.h"

#include <endian.h>
#include <string.h>

#include "sensors/bytes.h"

#define RAD_PER_UNIT (2 * M_PI / VELODYNE_TURN)
#define SPIN_MARGIN 1.02 /* the rotor may slow down by this much within a turn */

static void tabulate(float (*table)[2], int count, int units)
{
    for (int i = 0; i < count; i++) {
        table[i][0] = (float)cos(i * units * RAD_PER_UNIT);
        table[i][1] = (float)sin(i * units * RAD_PER_UNIT);
    }
}

static void rank_channels(const struct velodyne_lasers *lasers, uint8_t *channel_of_ring)
{
    for (int channel = 0; channel < lasers->count; channel++) {
        const double elevation = lasers->channel[channel].elevation_rad;
        int ring = channel;
        for (; ring > 0 && lasers->channel[channel_of_ring[ring - 1]].elevation_rad > elevation; ring--)
            channel_of_ring[ring] = channel_of_ring[ring - 1];
        channel_of_ring[ring] = (uint8_t)channel;
    }
}

static void lay_out(struct velodyne_layout *layout, const struct velodyne_lasers *lasers,
                    const uint8_t *channel_of_ring, int rings)
{
    layout->range_unit_m = (float)lasers->range_unit_m;
    for (int ring = 0; ring < VELODYNE_SLOTS; ring++) {
        const int channel = channel_of_ring[ring % rings], slot = VELODYNE_SLOT_SIZE * channel;
        byte_order_set(&layout->order, 2 * ring, slot);
        byte_order_set(&layout->order, 2 * ring + 1, slot + 1);
        byte_order_set(&layout->order, VELODYNE_INTENSITIES_AT + ring, slot + 2);
        layout->range_offset_m[ring] = (float)lasers->channel[channel].range_m;
    }
}

void velodyne_columns_init(struct velodyne_columns *columns, const struct velodyne_model *model,
                           const struct velodyne_lasers *lasers, bool vector)
{
    *columns = (struct velodyne_columns){.vector = vector, .model = model};
    if (lasers)
        columns->lasers = *lasers;
    else
        velodyne_stock_lasers(model, &columns->lasers);
    if (columns->lasers.range_unit_m == 0)
        columns->lasers.range_unit_m = model->range_unit_m;
    rank_channels(&columns->lasers, columns->channel_of_ring);
    lay_out(&columns->layout, &columns->lasers, columns->channel_of_ring, model->channels);
    tabulate(columns->coarse, VELODYNE_COARSE_STEPS, VELODYNE_FINE_STEPS);
    tabulate(columns->fine, VELODYNE_FINE_STEPS, 1);
}

static void aim_beam(struct beams *beams, int ring, const struct velodyne_laser *laser, double azimuth_rad)
{
    const double c = cos(azimuth_rad), s = sin(azimuth_rad);
    const double level = cos(laser->elevation_rad), rise = sin(laser->elevation_rad);
    beams->direction[0][ring] = (float)(level * c);
    beams->direction[1][ring] = (float)(level * s);
    beams->direction[2][ring] = (float)rise;
    beams->origin_m[0][ring] = (float)(-laser->up_m * rise * c - laser->left_m * s);
    beams->origin_m[1][ring] = (float)(-laser->up_m * rise * s + laser->left_m * c);
    beams->origin_m[2][ring] = (float)(laser->up_m * level);
}

void velodyne_columns_begin(struct velodyne_columns *columns, double step, struct sweep *sweep)
{
    const struct velodyne_model *model = columns->model;
    const double column_step = step * model->channels / VELODYNE_SLOTS;
    sweep->rings = sweep->stride = model->channels;
    sweep->columns = 0;
    sweep->by_beams = true;
    sweep->azimuth_step_rad = (float)(column_step * RAD_PER_UNIT);
    columns->step = (int)lround(column_step);
    columns->second_echoes = SWEEP_MAX_COLUMNS - (int)(SPIN_MARGIN * VELODYNE_TURN / column_step);
    for (int ring = 0; ring < model->channels; ring++) {
        const int channel = columns->channel_of_ring[ring], shot = channel / model->lasers_at_once;
        const struct velodyne_laser *laser = &columns->lasers.channel[channel];
        /* The rotor turns on while the lasers fire one after another. */
        const double azimuth_rad =
            laser->azimuth_rad - step * RAD_PER_UNIT * shot * model->shot_ns / model->block_ns;
        aim_beam(&sweep->beams, ring, laser, azimuth_rad);
        sweep->elevation_rad[ring] = (float)laser->elevation_rad;
        sweep->azimuth_offset_rad[ring] = (float)azimuth_rad;
    }
}

/* Writes the two echoes of a firing as the wire would, but for this: a lone echo is in `first`, and only
 * there. Returns whether `second` has any. */
static bool separate(const uint8_t *bytes, int rings, uint8_t *first, uint8_t *second)
{
    uint32_t distinct = 0;
    for (int at = 0; at < VELODYNE_SLOT_SIZE * rings; at += VELODYNE_SLOT_SIZE) {
        const uint32_t a = read_le32(bytes + at), b = read_le32(bytes + at + VELODYNE_BLOCK_SIZE);
        const uint32_t one = a & UINT16_MAX ? a : b, other = (one ^ b) & UINT16_MAX ? b : 0;
        memcpy(first + at, &(uint32_t){htole32(one)}, sizeof one);
        memcpy(second + at, &(uint32_t){htole32(other)}, sizeof other);
        distinct |= other;
    }
    return distinct & UINT16_MAX;
}

/* The columns that one packet makes. */
struct batch {
    int count;
    const uint8_t *slots[2 * VELODYNE_BLOCKS];
    int azimuth[2 * VELODYNE_BLOCKS];
    float time_s[2 * VELODYNE_BLOCKS];
    uint8_t separated[2 * VELODYNE_BLOCKS][VELODYNE_BLOCK_SIZE];
};

static inline void append(struct batch *batch, const uint8_t *slots, int azimuth, float time_s)
{
    const int i = batch->count++;
    batch->slots[i] = slots, batch->azimuth[i] = azimuth, batch->time_s[i] = time_s;
}

static void append_echoes(struct velodyne_columns *columns, struct batch *batch, const uint8_t *slots,
                          int azimuth, float time_s)
{
    uint8_t *first = batch->separated[batch->count], *second = batch->separated[batch->count + 1];
    const bool twice = separate(slots, columns->model->channels, first, second);
    append(batch, first, azimuth, time_s);
    if (twice && columns->second_echoes-- > 0)
        append(batch, second, azimuth, time_s);
}

static void list_columns(struct velodyne_columns *columns, const struct velodyne_firings *firings,
                         struct batch *restrict batch)
{
    enum { HALF_BYTES = VELODYNE_SLOT_SIZE * VELODYNE_SLOTS / 2 };
    const struct velodyne_packet *packet = firings->packet;
    const bool dual = packet->dual, halves = columns->model->channels < VELODYNE_SLOTS;
    batch->count = 0;
    for (int i = 0; i < firings->count; i++) {
        const int number = firings->number[i];
        const uint8_t *slots =
            packet->bytes + (number << dual) * VELODYNE_BLOCK_SIZE + VELODYNE_BLOCK_HEADER_SIZE;
        for (int half = 0; half <= halves; half++, slots += HALF_BYTES) {
            const int azimuth =
                half ? (packet->azimuth[number] + columns->step) % VELODYNE_TURN : packet->azimuth[number];
            const float time_s =
                firings->time_s[i] + (half ? (float)seconds(columns->model->block_ns / 2) : 0);
            if (dual)
                append_echoes(columns, batch, slots, azimuth, time_s);
            else
                append(batch, slots, azimuth, time_s);
        }
    }
}

static void describe_columns(const struct velodyne_columns *restrict columns,
                             const struct batch *restrict batch, int count, struct sweep *restrict sweep)
{
    const int first = sweep->columns;
    for (int i = 0; i < count; i++) {
        const float *coarse = columns->coarse[(unsigned)batch->azimuth[i] / VELODYNE_FINE_STEPS];
        const float *fine = columns->fine[(unsigned)batch->azimuth[i] % VELODYNE_FINE_STEPS];
        sweep->rotor[first + i][0] = coarse[0] * fine[0] - coarse[1] * fine[1];
        sweep->rotor[first + i][1] =
            -(coarse[1] * fine[0] + coarse[0] * fine[1]); /* the wire's azimuth is clockwise */
    }
    for (int i = 0; i < count; i++) {
        const int azimuth = batch->azimuth[i];
        sweep->azimuth_rad[first + i] =
            (float)(((azimuth > VELODYNE_TURN / 2) * VELODYNE_TURN - azimuth) * RAD_PER_UNIT);
        sweep->time_s[first + i] = batch->time_s[i];
    }
    sweep->columns += count;
}

bool velodyne_columns_add(struct velodyne_columns *columns, const struct velodyne_firings *firings,
                          struct sweep *sweep, float *nearest_m)
{
    struct batch batch;
    list_columns(columns, firings, &batch);
    const int count = min_int(batch.count, SWEEP_MAX_COLUMNS - sweep->columns);
    describe_columns(columns, &batch, count, sweep);
    *nearest_m = KERNEL_PICK(columns->vector, velodyne_unpack)(&columns->layout, batch.slots, count, sweep);
    return count == batch.count;
}
