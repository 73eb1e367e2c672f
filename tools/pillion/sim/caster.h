/* caster.h: finds what each firing of the LiDAR meets, at that firing's own time and pose.
 *
 * Shapes are narrowed down in steps: those in range, renewed every few metres; those in the sector that the
 * next few fans cover; those in one fan; and for each of them the rings that can reach it. */
#pragma once

#include "tools/pillion/sim/rays_kernel.h"
#include "tools/pillion/sim/world.h"

#define SIM_COLUMN_S 46.08e-6
#define SIM_FIRING_S 1.152e-6

/* The ring of each slot in a column. The HDL-32E fires its lower and upper halves by turns. */
static inline int sim_ring_of_slot(int slot)
{
    return slot / 2 + slot % 2 * (SIM_RINGS / 2);
}

/* As the sensor's manual gives it, to a hundredth of a degree. */
static inline double sim_ring_elevation_deg(int ring)
{
    return round(100 * (-92.0 / 3 + ring * (4.0 / 3))) / 100;
}

/* A hit's tag. */
static inline enum sim_material sim_tag_material(int32_t tag)
{
    return tag % SIM_MATERIALS;
}
static inline int sim_tag_body(int32_t tag)
{
    return tag / SIM_MATERIALS + SIM_NO_BODY;
}

struct sim_caster;

/* Borrows world. vector chooses the build of the kernels; both give the same hits. */
struct sim_caster *sim_caster_create(const struct sim_world *world, bool vector);
void sim_caster_destroy(struct sim_caster *caster);

/* Casts the fan whose first firing is at start_s and at that azimuth (clockwise, radians), with the rotor
 * turning at spin rad/s. It is quickest when each fan follows the last. The result lasts until the next call.
 */
const struct sim_fan *sim_cast(struct sim_caster *caster, double start_s, double azimuth, double spin,
                               uint32_t seed);
