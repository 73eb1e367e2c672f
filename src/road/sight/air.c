#include "road/sight/air.h"

#define CAR_SHARE 0.78F    /* of the range of walls and trees, at which a dark car still shows */
#define CAR_OVER_ROAD 1.3F /* in clear air: 65 m for 50 */
#define ENOUGH_SOLID 0.7F  /* real hedges and trees answer over 80% of the firings */
#define OPEN_FROM_M 45     /* a ring that lands beyond this is taken to look into the distance */
#define GLASS_M 15         /* past something nearer, a beam may have been lost in its glass */
#define SCENERY 0.15F      /* a dip of this share may only mean that nothing stands at the very limit */
#define SCENERY_S 5
#define RISE_S 0.3F
#define FALL_S 0.25F

enum {
    EVERY = 3,
    DIRECTIONS = SIGHT_DEGREES / EVERY,
    WITNESSES = 3, /* directions that must answer from a range, so that a reflector or two prove nothing */
    FEW_OPEN = 3,
    MANY_OPEN = DIRECTIONS / 4, /* more, at which the range falls at its full pace */
    FOGGY_M = 32,               /* the road's range, under which a car shows no farther */
};

struct findings {
    float farthest_m[WITNESSES]; /* falling */
    int open;                    /* directions in which a beam into the distance was lost */
    int fired, heard;            /* beside an echo from something near */
};

/* The road is met at a glancing angle, so a car answers from farther. In fog, where ranges are short, each
 * metre costs so much light that the difference is slight. */
static float range_by_ground(float range_m)
{
    return range_m * (float)clamp(range_m / FOGGY_M, 1, CAR_OVER_ROAD);
}

static void note_range(struct findings *findings, float range_m)
{
    for (int i = 0; i < WITNESSES; i++) {
        const float held_m = findings->farthest_m[i];
        findings->farthest_m[i] = max_float(held_m, range_m);
        range_m = min_float(held_m, range_m);
    }
}

static void note_column(struct findings *findings, struct air_column column)
{
    findings->fired += column.fired;
    findings->heard += column.heard;
    note_range(findings, max_float(range_by_ground(column.ground_m), CAR_SHARE * column.standing_m));
}

static bool is_open(const struct tally *tally, const struct landing *landing, const struct window *window,
                    int degree)
{
    if (landing->shadow_m[degree] < GLASS_M)
        return false;
    for (int i = 0; i < tally->rings; i++) {
        const int ring = landing_ring(landing, tally->rings, i);
        if (landing->range_m[ring][degree] > OPEN_FROM_M && window->ring[ring].clear[degree] > WINDOW_BLIND)
            return tally->count[ring][degree].heard == 0;
    }
    return false;
}

float air_update(struct air *air, const struct tally *tally, const struct landing *landing,
                 const struct window *window, const struct scan *scan, float dry_range_m, float dt_s,
                 bool vector)
{
    struct findings findings = {.fired = 50, .heard = 50}; /* with nothing near, the view counts as solid */
    for (int degree = 0; degree < SIGHT_DEGREES; degree += EVERY) {
        if (tally->column[degree] < 0)
            continue;
        note_column(&findings, KERNEL_PICK(vector, air_look)(tally, scan, degree));
        findings.open += is_open(tally, landing, window, degree);
    }
    const float shown_m = min_float(findings.farthest_m[WITNESSES - 1], dry_range_m);
    const float solid = (float)findings.heard / (float)findings.fired;
    if (!air->known)
        *air = (struct air){findings.open > FEW_OPEN ? shown_m : dry_range_m, solid, true};
    const float loss = (float)clamp((double)(findings.open - FEW_OPEN) / MANY_OPEN, 0, 1);
    const float fall_s = shown_m > (1 - SCENERY) * air->range_m ? SCENERY_S : FALL_S;
    air->range_m += (shown_m - air->range_m) *
                    (shown_m > air->range_m ? dt_s / (dt_s + RISE_S) : loss * dt_s / (dt_s + fall_s));
    air->solid += (solid - air->solid) * dt_s / (dt_s + FALL_S);
    return air->range_m * min_float(air->solid / ENOUGH_SOLID, 1);
}
