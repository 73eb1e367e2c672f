#include "track/shape.h"

#include "base/units.h"

struct spread {
    float mean, sd;
};

/* The usual sizes of road users, and the speed beyond which each is unlikely. */
static const struct kind {
    struct spread size_m[AXES], height_m;
    float fastest_mps;
} KINDS[] = {
    [PILLION_CAR] = {{{4.3F, 0.7F}, {1.8F, 0.22F}}, {1.6F, 0.3F}, 70},
    [PILLION_TRUCK] = {{{8, 3}, {2.45F, 0.2F}}, {3.2F, 0.35F}, 40},
    [PILLION_TWO_WHEELER] = {{{1.85F, 0.4F}, {0.65F, 0.2F}}, {1.6F, 0.22F}, 70},
    [PILLION_PEDESTRIAN] = {{{0.6F, 0.28F}, {0.6F, 0.25F}}, {1.6F, 0.25F}, 2.9F},
};

/* Costs are twice the negative logarithm of a likelihood. */
#define OTHER_COST 11.0F    /* of belonging to no class */
#define MOST_SHORTFALL 9.0F /* dark paint or glass can hide any part */
#define HIDDEN_COST 1.5F    /* of a body that is nearly all out of sight */
#define USUAL_ROUGH 0.35F   /* of a vehicle, as a share of its surface */
#define ROUGH_SD 0.12F
#define SMALLEST_CHILD_M 1 /* who walks alone */
#define HABIT_COST 3
#define HABIT_SIGHTINGS 10
#define LOW_CAR_SD_M 0.2F /* cars are often taller than usual, and seldom lower */
#define LOWEST_CAR_M 0.85F
#define CYCLING_MPS 6
#define SPEED_SD_MPS 0.3F
#define MISSED_M 0.15F /* by which the outermost returns fall short of the ends */

/* The size filter's gains. Most views show only a part, so it rises readily, and falls only when it is shown
 * both ends. */
#define RISING_GAIN 0.35F
#define FALLING_GAIN 0.08F
#define FRAGMENT_SHARE 0.7F /* less than this of a size is a fragment, however clear its ends look */
#define SETTLING_SIGHTINGS 4
#define GROWTH_M 0.15F /* the most by which a sighting may top the rays that have passed over it */

/* What has often been seen whole does not grow at once: more likely it has brushed against something. And a
 * size beyond the usual fades unless it is seen again, since it may have been that of two bodies. */
static void filter_extent(struct shape *shape, int axis, float extent_m, bool whole)
{
    const float change_m = min_float(extent_m, LONGEST_BODY_M) - shape->seen_m[axis];
    const float rising =
        max_float(1 / (float)shape->sightings,
                  max_float(RISING_GAIN / (1 + shape->whole[axis] / SETTLING_SIGHTINGS), FALLING_GAIN));
    const float falling = whole ? max_float(RISING_GAIN / (shape->whole[axis] + 1), FALLING_GAIN) : 0;
    const float usual_m =
        KINDS[shape->height_m > TALLEST_CAR_M ? PILLION_TRUCK : PILLION_CAR].size_m[axis].mean;
    shape->seen_m[axis] += (change_m > 0 ? rising : falling) * change_m;
    shape->seen_m[axis] -= FALLING_GAIN / (2 + shape->whole[axis]) *
                           max_float(shape->seen_m[axis] - max_float(usual_m, extent_m), 0);
    shape->whole[axis] += whole && extent_m > FRAGMENT_SHARE * shape->seen_m[axis] && shape->whole[axis] < 50;
}

/* Follows the highest of what it is given; or with a sign of -1, the lowest. */
static void filter_extreme(float *held, float value, float sign, int sightings, float falling)
{
    const float gain = sign * (value - *held) > 0 ? RISING_GAIN : falling;
    *held += (sightings == 1 ? 1 : gain) * (value - *held);
}

void shape_update(struct shape *shape, const struct extent *extent)
{
    shape->sightings += shape->sightings < 1000;
    for (int axis = 0; axis < AXES; axis++)
        filter_extent(shape, axis, extent->size_m[axis], extent->whole[axis]);
    /* The length of what comes head on is never seen, but nothing this slim is longer than a cycle. */
    if (extent->whole[ACROSS] && extent->size_m[ACROSS] < WIDEST_SLIM_M &&
        extent->size_m[ALONG] < LONGEST_SLIM_M)
        shape->seen_m[ALONG] -=
            FALLING_GAIN * max_float(shape->seen_m[ALONG] - KINDS[PILLION_TWO_WHEELER].size_m[ALONG].mean, 0);
    /* A ray that passes over the body bounds its height. */
    const float top_m = shape->sightings > SETTLING_SIGHTINGS
                            ? min_float(extent->top_m, shape->over_m + GROWTH_M)
                            : extent->top_m;
    filter_extreme(&shape->height_m, top_m, 1, shape->sightings,
                   extent->whole[ACROSS] && extent->over_m < shape->height_m ? 2 * FALLING_GAIN
                                                                             : FALLING_GAIN / 3);
    filter_extreme(&shape->low_m, extent->low_m, -1, shape->sightings, FALLING_GAIN / 3);
    const float gain = max_float(1 / (float)shape->sightings, 2 * FALLING_GAIN);
    shape->over_m =
        max_float(shape->over_m + gain * (shape->sightings > SETTLING_SIGHTINGS
                                              ? min_float(extent->over_m - shape->over_m, 2 * GROWTH_M)
                                              : extent->over_m - shape->over_m),
                  shape->height_m);
    shape->rough += gain * (extent->rough - shape->rough);
}

/* How far seen_m can be taken for the whole size. */
static float trust(const struct shape *shape, int axis)
{
    return shape->whole[axis] / (shape->whole[axis] + 1);
}

static float beyond(float value, float limit, float sd)
{
    return (float)square(max_float(value - limit, 0) / sd);
}

static float cost_of(const struct shape *shape, enum pillion_class object_class)
{
    const struct kind *kind = &KINDS[object_class];
    float cost = beyond(shape->top_speed_mps, kind->fastest_mps, SPEED_SD_MPS) +
                 min_float(beyond(shape->height_m, kind->height_m.mean, kind->height_m.sd), OTHER_COST + 1) +
                 min_float(beyond(kind->height_m.mean, shape->over_m,
                                  object_class == PILLION_CAR ? LOW_CAR_SD_M : kind->height_m.sd),
                           OTHER_COST + 1);
    for (int axis = 0; axis < AXES; axis++) {
        const struct spread size = kind->size_m[axis];
        const float seen_m = shape->seen_m[axis];
        cost += beyond(seen_m, size.mean, size.sd) +
                trust(shape, axis) * min_float(beyond(size.mean, seen_m + MISSED_M, size.sd), MOST_SHORTFALL);
    }
    /* Something fast and narrow may be the corner of a car, until both of its sides have been seen. */
    const bool wheeled = object_class != PILLION_PEDESTRIAN;
    cost += wheeled * HIDDEN_COST * max_float(1 - shape->seen_m[ALONG] / kind->size_m[ALONG].mean, 0);
    cost += (object_class == PILLION_TWO_WHEELER) * HIDDEN_COST;
    /* A dark, wet car answers only from its number plate and bumper, but a rider has a body, unless it
     * lies between two rings. */
    cost += (object_class == PILLION_TWO_WHEELER && shape->sightings > SETTLING_SIGHTINGS &&
             shape->height_m < 1 && shape->over_m < KINDS[PILLION_TWO_WHEELER].height_m.mean + MISSED_M &&
             shape->top_speed_mps > CYCLING_MPS) *
            OTHER_COST;
    /* But a car seldom shows no more than a corner for long. */
    if (object_class == PILLION_CAR && shape->seen_m[ACROSS] < 1 && shape->seen_m[ALONG] < LONGEST_SLIM_M &&
        shape->low_m < 1)
        cost += min_float(shape->top_speed_mps / 2, 1) *
                min_float((float)shape->sightings / HABIT_SIGHTINGS - 1, HIDDEN_COST) *
                (shape->sightings > HABIT_SIGHTINGS);
    cost += (object_class == PILLION_TRUCK && shape->height_m < TALLEST_CAR_M) *
            (shape->sightings < HABIT_SIGHTINGS ? 6 : 3) * HIDDEN_COST;
    cost += (object_class == PILLION_PEDESTRIAN) * beyond(SMALLEST_CHILD_M, shape->over_m, MISSED_M);
    /* What is slow and rough is a bush, or people. */
    const bool slow =
        object_class <= PILLION_TRUCK && shape->top_speed_mps < KINDS[PILLION_PEDESTRIAN].fastest_mps;
    /* Nor is a pole a truck, or a walker who passes under a tree. */
    cost += slow * OTHER_COST *
            (object_class == PILLION_TRUCK &&
             max_float(shape->seen_m[ALONG], shape->seen_m[ACROSS]) < WIDEST_CAR_M - MISSED_M * 2);
    /* A car that has stood in view for a while has shown more than its bonnet. */
    cost += slow * OTHER_COST * (shape->sightings > HABIT_SIGHTINGS && shape->height_m < LOWEST_CAR_M);
    return cost + slow * beyond(shape->rough, USUAL_ROUGH, ROUGH_SD);
}

void shape_classify(struct shape *shape, float sure_speed_mps)
{
    shape->top_speed_mps = max_float(shape->top_speed_mps, sure_speed_mps);
    /* Little but a road user keeps up with traffic. */
    float least = OTHER_COST + (shape->height_m > 1) * min_float(shape->top_speed_mps, OTHER_COST);
    const enum pillion_class held = shape->object_class;
    /* What has long gone as one class is not changed by a few odd sweeps. */
    const float habit =
        sure_speed_mps > 0 ? min_float((float)shape->sightings / HABIT_SIGHTINGS, HABIT_COST) : 0;
    shape->object_class = PILLION_OTHER;
    for (enum pillion_class object_class = 0; object_class < PILLION_OTHER; object_class++) {
        const float cost =
            cost_of(shape, object_class) - habit * (object_class == held && held >= PILLION_TWO_WHEELER);
        shape->object_class = cost < least ? object_class : shape->object_class;
        least = min_float(least, cost);
    }
    shape->misfit = (float)clamp((least - 2 * HIDDEN_COST) / (OTHER_COST - 2 * HIDDEN_COST), 0, 1);
    for (int axis = 0; axis < AXES; axis++) {
        const float shown_m = shape->seen_m[axis] + MISSED_M;
        const float usual_m =
            shape->object_class == PILLION_OTHER ? shown_m : KINDS[shape->object_class].size_m[axis].mean;
        const float believed = shown_m > FRAGMENT_SHARE * usual_m ? trust(shape, axis) : 0;
        shape->size_m[axis] = max_float(shape->seen_m[axis], usual_m + believed * (shown_m - usual_m));
    }
}

void shape_swap_axes(struct shape *shape)
{
    const struct shape was = *shape;
    for (int axis = 0; axis < AXES; axis++) {
        shape->seen_m[axis] = was.seen_m[!axis];
        shape->whole[axis] = was.whole[!axis];
        shape->size_m[axis] = was.size_m[!axis];
    }
}

float shape_sigma_m(const struct shape *shape, int axis)
{
    const enum pillion_class like = shape->object_class == PILLION_OTHER ? PILLION_CAR : shape->object_class;
    return MISSED_M + KINDS[like].size_m[axis].sd * (1 - trust(shape, axis));
}
