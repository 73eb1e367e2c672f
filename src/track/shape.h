/* shape.h: a track's size, by Yoshida's size filter, and its class. Lengths are in metres. */
#pragma once

#include "pillion/report.h"

enum { ALONG, ACROSS, AXES };

/* No road user is larger, mirrors included. */
#define LONGEST_BODY_M 19.0F
#define WIDEST_BODY_M 2.9F
/* Nothing on foot or on two wheels is. */
#define LONGEST_SLIM_M 2.6F
#define WIDEST_SLIM_M 1.2F
/* A van is not taller, nor a car longer. */
#define TALLEST_CAR_M 2.3F
#define LONGEST_CAR_M 5.8F

/* What one sighting shows of the size. */
struct extent {
    float size_m[AXES];
    bool whole[AXES]; /* both ends were in plain view */
    float low_m, top_m;
    float over_m; /* the height of the next ray up, which the top is below */
    float rough; /* the share of its surface that is not smooth, where the returns are dense enough to tell */
};

/* Starts as zeros. */
struct shape {
    float seen_m[AXES]; /* the filtered extent of the returns */
    float whole[AXES];  /* how many sweeps have shown both ends */
    float low_m, height_m, over_m, rough;
    float top_speed_mps; /* the most that it has surely reached */
    int sightings;
    enum pillion_class object_class;
    float misfit;       /* 0 for a typical member of its class, and 1 for what belongs to none */
    float size_m[AXES]; /* with the hidden part allowed for */
};

void shape_update(struct shape *shape, const struct extent *extent);

/* Chooses the likeliest class, and then size_m. sure_speed_mps is the speed less its uncertainty. */
void shape_classify(struct shape *shape, float sure_speed_mps);

/* For when what was taken for its width is its length. */
void shape_swap_axes(struct shape *shape);

static inline bool shape_is_vehicle(const struct shape *shape)
{
    return shape->object_class == PILLION_CAR || shape->object_class == PILLION_TRUCK;
}

/* A car or a truck, of which more has been seen than a rider could show. */
static inline bool shape_surely_vehicle(const struct shape *shape)
{
    return shape_is_vehicle(shape) &&
           (shape->seen_m[ACROSS] > WIDEST_SLIM_M || shape->seen_m[ALONG] > LONGEST_SLIM_M);
}

/* A person or a rider, who has been seen to end on both sides. */
static inline bool shape_surely_slim(const struct shape *shape)
{
    return (shape->object_class == PILLION_TWO_WHEELER || shape->object_class == PILLION_PEDESTRIAN) &&
           shape->whole[ALONG] + shape->whole[ACROSS] >= 2 && shape->height_m > 1;
}

/* How far size_m may be from the truth. */
float shape_sigma_m(const struct shape *shape, int axis);
