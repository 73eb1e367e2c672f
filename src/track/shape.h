/* shape.h: a track's size, by paper 1's size filter, and its class. Lengths are in metres. */
#pragma once

#include "base/report.h"

enum { ALONG, ACROSS, AXES };

struct shape {
    float seen_m[AXES]; /* the filtered extent of the returns */
    float whole[AXES];  /* how many sweeps have shown both ends */
    float height_m;
    float top_speed_mps; /* the most that it has surely reached */
    int sightings;
    enum pillion_class object_class;
    float size_m[AXES]; /* with the hidden part allowed for */
};

/* whole says of each extent that both of its ends were in plain view. */
void shape_update(struct shape *shape, const float extent_m[AXES], const bool whole[AXES], float height_m);

/* Chooses the class and then size_m. sure_speed_mps is the speed less its uncertainty. */
void shape_classify(struct shape *shape, float sure_speed_mps);

static inline bool shape_surely_vehicle(const struct shape *shape)
{
    return shape->object_class <= PILLION_TRUCK &&
           (shape->seen_m[ACROSS] > 1.2F || shape->seen_m[ALONG] > 2.6F);
}

/* How far size_m may be from the truth. */
float shape_sigma_m(const struct shape *shape, int axis);
