/* contact.h: runs one future forward until the two boxes touch. */
#pragma once

#include "alerts/futures.h"

/* The side of the bike that is met. */
enum contact_face { FACE_FRONT, FACE_REAR, FACE_FLANK };

struct contact {
    float t_s;
    enum contact_face face;
    vec2s way;         /* of the other's travel by then, in the lane's axes */
    float closing_mps; /* along the lane, by then; not negative */
    float closed_m;    /* how much nearer they have come along the lane */
    float overlap_m;   /* by how much the bike would have to move aside */
    float approach_m;  /* how far the other travelled before it was in the bike's way; 0 if it began there */
};

/* Returns false if they do not touch within the horizon. If they overlap from the start, t_s is 0. */
bool contact_find(const struct situation *situation, const struct relation *relation,
                  const struct future *future, float horizon_s, struct contact *out);

/* Where the other's centre and the bike's origin are after each second, whether they touch or not. */
struct courses {
    vec2s other_m[FORECAST_SECONDS], bike_m[FORECAST_SECONDS];
};

struct courses contact_courses(const struct relation *relation, const struct future *future);
