#include "sensors/velodyne/columns.h"

#include <endian.h>
#include <string.h>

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
    for (int ring = 0; ring < model->channels; ring++)
        columns->slot_at[ring] = (uint8_t)(VELODYNE_SLOT_SIZE * columns->channel_of_ring[ring]);
    tabulate(columns->coarse, VELODYNE_COARSE_STEPS, VELODYNE_FINE_STEPS);
    tabulate(columns->fine, VELODYNE_FINE_STEPS, 1);
}

static void aim_beam(struct velodyne_beams *beams, int ring, const struct velodyne_laser *laser,
                     double azimuth_rad)
{
    const double c = cos(azimuth_rad), s = sin(azimuth_rad);
    const double level = cos(laser->elevation_rad), rise = sin(laser->elevation_rad);
    beams->direction[0][ring] = (float)(level * c);
    beams->direction[1][ring] = (float)(level * s);
    beams->direction[2][ring] = (float)rise;
    beams->origin_m[0][ring] = (float)(-laser->up_m * rise * c - laser->left_m * s);
    beams->origin_m[1][ring] = (float)(-laser->up_m * rise * s + laser->left_m * c);
    beams->origin_m[2][ring] = (float)(laser->up_m * level);
    beams->range_offset_m[ring] = (float)laser->range_m;
}

void velodyne_columns_begin(struct velodyne_columns *columns, double step, struct sweep *sweep)
{
    const struct velodyne_model *model = columns->model;
    const double column_step = step * model->channels / VELODYNE_SLOTS;
    sweep->rings = sweep->stride = model->channels;
    sweep->columns = 0;
    sweep->azimuth_step_rad = (float)(column_step * RAD_PER_UNIT);
    columns->step = (int)lround(column_step);
    columns->second_echoes = SWEEP_MAX_COLUMNS - (int)(SPIN_MARGIN * VELODYNE_TURN / column_step);
    columns->beams.range_unit_m = (float)columns->lasers.range_unit_m;
    for (int ring = 0; ring < model->channels; ring++) {
        const int channel = columns->channel_of_ring[ring], shot = channel / model->lasers_at_once;
        const struct velodyne_laser *laser = &columns->lasers.channel[channel];
        /* The rotor turns on while the lasers fire one after another. */
        const double azimuth_rad =
            laser->azimuth_rad - step * RAD_PER_UNIT * shot * model->shot_ns / model->block_ns;
        aim_beam(&columns->beams, ring, laser, azimuth_rad);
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

static void append(const struct velodyne_columns *columns, const uint8_t *bytes, unsigned azimuth,
                   float time_s, struct sweep *sweep)
{
    const float *coarse = columns->coarse[azimuth / VELODYNE_FINE_STEPS];
    const float *fine = columns->fine[azimuth % VELODYNE_FINE_STEPS];
    const float cosine = coarse[0] * fine[0] - coarse[1] * fine[1];
    const float clockwise_sine = coarse[1] * fine[0] + coarse[0] * fine[1];
    const int column = sweep->columns++;
    KERNEL_PICK(columns->vector, velodyne_project)
    (&columns->beams, (struct velodyne_slots){bytes, columns->slot_at}, cosine, -clockwise_sine, sweep,
     column);
    sweep->azimuth_rad[column] =
        (float)((azimuth > VELODYNE_TURN / 2 ? VELODYNE_TURN - (int)azimuth : -(int)azimuth) * RAD_PER_UNIT);
    sweep->time_s[column] = time_s;
}

bool velodyne_columns_add(struct velodyne_columns *columns, const struct velodyne_packet *packet, int firing,
                          float time_s, struct sweep *sweep)
{
    const int rings = columns->model->channels, block = packet->dual ? 2 * firing : firing;
    unsigned azimuth = packet->azimuth[firing];
    for (int slot = 0; slot < VELODYNE_SLOTS; slot += rings) {
        if (sweep->columns + 2 > SWEEP_MAX_COLUMNS)
            return false;
        const int at = block * VELODYNE_BLOCK_SIZE + VELODYNE_BLOCK_HEADER_SIZE + VELODYNE_SLOT_SIZE * slot;
        uint8_t first[VELODYNE_BLOCK_SIZE], second[VELODYNE_BLOCK_SIZE];
        const bool twice = packet->dual && separate(&packet->bytes[at], rings, first, second);
        append(columns, packet->dual ? first : &packet->bytes[at], azimuth, time_s, sweep);
        if (twice && columns->second_echoes-- > 0)
            append(columns, second, azimuth, time_s, sweep);
        azimuth = (azimuth + columns->step) % VELODYNE_TURN;
        time_s += 0.5e-9F * (float)columns->model->block_ns;
    }
    return true;
}
