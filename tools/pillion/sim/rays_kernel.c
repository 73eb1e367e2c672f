#include "tools/pillion/sim/rays_kernel.h"

#include "tools/pillion/sim/models.h"

#define ALWAYS_INLINE static inline __attribute__((always_inline))

void KERNEL(sim_aim)(struct sim_fan *restrict fan, const struct sim_firings *restrict firings, float spin,
                     const float turn[3], uint32_t seed)
{
    const float roll = turn[0], pitch = turn[1], yaw = turn[2];
    for (int i = 0; i < SIM_FAN_RAYS; i++) {
        /* A fan spans a few degrees, over which these series are as exact as a float. */
        const float when_s = firings->when_s[i], a = -spin * when_s, a2 = a * a;
        const float x = firings->level[i] * (1 - a2 * (0.5f - a2 * (1.0f / 24)));
        const float y = firings->level[i] * a * (1 - a2 * (1.0f / 6)), z = firings->rise[i];
        fan->x[i] = x + when_s * (pitch * z - yaw * y);
        fan->y[i] = y + when_s * (yaw * x - roll * z);
        fan->z[i] = z + when_s * (roll * y - pitch * x);
        fan->when_s[i] = when_s;

        uint32_t hash = (seed + (uint32_t)i) * 0x9e3779b1u;
        hash = (hash ^ hash >> 15) * 0x85ebca6bu;
        hash = (hash ^ hash >> 13) * 0xc2b2ae35u;
        fan->luck[i] = (float)(int32_t)(hash >> 8) * 0x1p-24f;
        fan->solid.range_m[i] = fan->porous.range_m[i] = INFINITY;
        fan->solid.tag[i] = fan->porous.tag[i] = 0;
    }
}

/* The stretch of a ray that is inside something; empty unless enter < leave. */
struct stretch {
    float enter, leave;
};

ALWAYS_INLINE struct stretch both(struct stretch a, struct stretch b)
{
    return (struct stretch){max_float(a.enter, b.enter), min_float(a.leave, b.leave)};
}

ALWAYS_INLINE struct stretch through_slab(float origin, float direction)
{
    const float inverse = 1 / direction, middle = -origin * inverse, half = fabsf(inverse);
    const bool parallel = half > 1e12f; /* where infinities would cancel */
    const float forever = fabsf(origin) < 1 ? 1e12f : -1e12f;
    return (struct stretch){parallel ? -forever : middle - half, parallel ? forever : middle + half};
}

/* Measured from the nearest approach, since the usual discriminant drowns a thin, distant pole in rounding.
 */
ALWAYS_INLINE struct stretch through_ball(float ox, float oy, float oz, float dx, float dy, float dz)
{
    const float inverse = 1 / (dx * dx + dy * dy + dz * dz + 1e-20f);
    const float middle = -(ox * dx + oy * dy + oz * dz) * inverse;
    const float x = ox + middle * dx, y = oy + middle * dy, z = oz + middle * dz;
    const float half = sqrtf(max_float(1 - (x * x + y * y + z * z), 0) * inverse);
    return (struct stretch){middle - half, middle + half};
}

ALWAYS_INLINE void strike(struct sim_fan *restrict fan, const struct sim_target t, int first, int end,
                          enum sim_form form, bool porous)
{
    struct sim_hits *hits = porous ? &fan->porous : &fan->solid;
    for (int i = first; i < end; i++) {
        float o[3], d[3];
        for (int k = 0; k < 3; k++) {
            o[k] = t.origin[k] + t.drift[k] * fan->when_s[i];
            d[k] = t.from_fan[k][0] * fan->x[i] + t.from_fan[k][1] * fan->y[i] + t.from_fan[k][2] * fan->z[i];
        }
        const struct stretch inside =
            form == SIM_BALL
                ? through_ball(o[0], o[1], o[2], d[0], d[1], d[2])
                : both(through_slab(o[2], d[2]),
                       form == SIM_CYLINDER ? through_ball(o[0], o[1], 0, d[0], d[1], 0)
                                            : both(through_slab(o[0], d[0]), through_slab(o[1], d[1])));
        float range_m = inside.enter;
        if (porous) {
            const float stirred = fan->luck[i] * (17 + 64 * t.salt) + t.salt;
            const float u = stirred - (float)(int)stirred + 1e-6f;
            range_m = max_float(range_m, 0) + t.depth_m * (1 - u) / sqrtf(u); /* close to -log(u) */
        }
        const float old_m = hits->range_m[i];
        const int32_t nearer = -((range_m > 0) & (range_m < min_float(inside.leave, old_m)));
        hits->range_m[i] = min_float(nearer ? range_m : INFINITY, old_m);
        hits->tag[i] = (t.tag & nearer) | (hits->tag[i] & ~nearer);
    }
}

ALWAYS_INLINE void strike_form(struct sim_fan *fan, const struct sim_target *target, int first, int end,
                               bool porous)
{
    if (target->form == SIM_CUBE)
        strike(fan, *target, first, end, SIM_CUBE, porous);
    else if (target->form == SIM_CYLINDER)
        strike(fan, *target, first, end, SIM_CYLINDER, porous);
    else
        strike(fan, *target, first, end, SIM_BALL, porous);
}

void KERNEL(sim_strike)(struct sim_fan *fan, const struct sim_target *target, int first, int end)
{
    if (target->depth_m > 0)
        strike_form(fan, target, first, end, true);
    else
        strike_form(fan, target, first, end, false);
}

void KERNEL(sim_land)(struct sim_fan *restrict fan, const struct sim_plane *plane, int first, int end)
{
    const struct sim_plane p = *plane;
    for (int i = first; i < end; i++) {
        const float fall = -(p.normal[0] * fan->x[i] + p.normal[1] * fan->y[i] + p.normal[2] * fan->z[i]);
        const float height_m = p.height_m + p.rate * fan->when_s[i] - p.rough_m * fan->luck[i] * fan->luck[i];
        const float range_m = height_m / max_float(fall, 1e-9f);
        fan->solid.range_m[i] = range_m > 0 ? range_m : INFINITY;
        fan->solid.tag[i] = p.tag;
    }
}
