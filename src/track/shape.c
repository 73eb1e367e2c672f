#include "track/shape.h"

#include "base/units.h"

static const float TYPICAL_M[][AXES] = {
    [PILLION_CAR] = {4.3F, 1.75F},          [PILLION_TRUCK] = {8.0F, 2.45F},
    [PILLION_TWO_WHEELER] = {1.85F, 0.65F}, [PILLION_PEDESTRIAN] = {0.6F, 0.6F},
    [PILLION_OTHER] = {0.6F, 0.6F},
};
static const float LARGEST_M[AXES] = {19, 2.7F};

#define WIDEST_CYCLE_M 1.05F
#define LONGEST_CYCLE_M 2.6F
#define FASTEST_WALK_MPS 3.1F
#define FASTEST_RUN_MPS 3.6F

/* Most views show only a part, so the filter rises readily, and falls only when it is shown both ends. */
static void filter_extent(struct shape *shape, int axis, float extent_m, bool whole)
{
    const float change_m = min_float(extent_m, LARGEST_M[axis]) - shape->seen_m[axis];
    const float rising = max_float(1.0F / (float)shape->sightings, 0.35F);
    const float falling = whole ? max_float(0.3F / (shape->whole[axis] + 1), 0.05F) : 0;
    shape->seen_m[axis] += (change_m > 0 ? rising : falling) * change_m;
    /* Far less than is known of it is a fragment, however clear its ends look. */
    shape->whole[axis] += whole && extent_m > 0.8F * shape->seen_m[axis] && shape->whole[axis] < 50;
}

void shape_update(struct shape *shape, const float extent_m[AXES], const bool whole[AXES], float height_m)
{
    shape->sightings += shape->sightings < 1000;
    for (int axis = 0; axis < AXES; axis++)
        filter_extent(shape, axis, extent_m[axis], whole[axis]);
    /* The length of what comes head on is never seen, but nothing this slim and upright is longer than a
     * cycle. */
    if (whole[ACROSS] && extent_m[ACROSS] < WIDEST_CYCLE_M && extent_m[ALONG] < LONGEST_CYCLE_M &&
        height_m > 1.3F)
        for (int axis = 0; axis < AXES; axis++)
            shape->seen_m[axis] -=
                0.12F * max_float(shape->seen_m[axis] - TYPICAL_M[PILLION_TWO_WHEELER][axis], 0);
    const float gain = max_float(1.0F / (float)shape->sightings, height_m > shape->height_m ? 0.2F : 0.03F);
    shape->height_m += gain * (height_m - shape->height_m);
}

static enum pillion_class class_of(const struct shape *shape)
{
    const float length_m = shape->seen_m[ALONG], width_m = shape->seen_m[ACROSS];
    const bool walks = shape->top_speed_mps <
                       (length_m < 1 && shape->whole[ALONG] >= 2 ? FASTEST_RUN_MPS : FASTEST_WALK_MPS);
    if ((length_m > 6.2F && shape->height_m > 2.0F) || length_m > 7.5F ||
        (width_m > 2.0F && shape->height_m > 2.6F))
        return PILLION_TRUCK;
    if (walks && length_m < 1.35F && width_m < 1.35F)
        return shape->height_m < 0.8F && shape->sightings > 10 ? PILLION_OTHER : PILLION_PEDESTRIAN;
    /* Something fast and narrow may be the corner of a car, until both of its sides have been seen. */
    const bool narrow = width_m < WIDEST_CYCLE_M && (shape->whole[ACROSS] >= 2 || shape->whole[ALONG] >= 2);
    return narrow && length_m < LONGEST_CYCLE_M ? PILLION_TWO_WHEELER : PILLION_CAR;
}

void shape_classify(struct shape *shape, float sure_speed_mps)
{
    shape->top_speed_mps =
        max_float((sure_speed_mps > 0.5F ? 0.99F : 1) * shape->top_speed_mps, sure_speed_mps);
    shape->object_class = class_of(shape);
    for (int axis = 0; axis < AXES; axis++) {
        const float typical_m = TYPICAL_M[shape->object_class][axis], seen_m = shape->seen_m[axis];
        const float trust = seen_m > 0.68F * typical_m ? shape->whole[axis] / (shape->whole[axis] + 1.5F) : 0;
        shape->size_m[axis] =
            max_float(seen_m, typical_m + trust * (seen_m + (axis == ALONG ? 0.25F : 0.1F) - typical_m));
    }
}

float shape_sigma_m(const struct shape *shape, int axis)
{
    return 0.05F + 0.2F * TYPICAL_M[shape->object_class][axis] / (1 + shape->whole[axis]);
}
