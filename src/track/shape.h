/* shape.h: a track's size, by Yoshida's size filter, and its class. Lengths are in metres. */
#pragma once

#include "detect/bodies.h"
#include "pillion/report.h"

enum { ALONG, ACROSS, AXES };

/* No road user is wider, mirrors included. */
#define WIDEST_BODY_M 2.9F
/* Nothing on foot or on two wheels is. */
#define LONGEST_SLIM_M 2.6F
#define WIDEST_SLIM_M 1.2F
#define LOWEST_RIDER_M 1.25F /* to the shoulders */
/* Of the surface below the windows: cars have 0.2 to 0.55, and riders 0.55 to 0.85. */
#define ROUGHEST_CAR 0.62F
/* A van is not taller, nor a car wider. */
#define TALLEST_CAR_M 2.3F
#define WIDEST_CAR_M 2.1F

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

static inline bool shape_on_foot(const struct shape *shape)
{
    return shape->object_class == PILLION_PEDESTRIAN ||
           (shape->object_class == PILLION_OTHER && shape->seen_m[ALONG] < WIDEST_SLIM_M);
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
    return ((shape->object_class == PILLION_TWO_WHEELER && shape->height_m > LOWEST_RIDER_M) ||
            (shape->object_class == PILLION_PEDESTRIAN && shape->height_m > 1)) &&
           shape->whole[ALONG] + shape->whole[ACROSS] >= 2 && shape->low_m < 1;
}

/* Narrow, and whole from the knees to the shoulders, as no loose part of a car is. */
static inline bool shape_is_figure(const struct shape *shape)
{
    return shape->height_m > 1 && shape->height_m + shape->over_m > 2 * LOWEST_RIDER_M &&
           shape->height_m < TALLEST_CAR_M && shape->low_m < 1 && !shape_surely_vehicle(shape);
}

/* Too broken a surface for one vehicle. */
static inline bool shape_may_be_pack(const struct shape *shape)
{
    return shape->rough > ROUGHEST_CAR && shape->height_m < TALLEST_CAR_M;
}

/* How far size_m may be from the truth. */
float shape_sigma_m(const struct shape *shape, int axis);
