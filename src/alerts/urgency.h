/* urgency.h: whether it is time to warn of a collision. The futures say most of that. The other grounds say
 * where they are too bold or too timid. */
#pragma once

#include "alerts/collision.h"

/* A track's shares of the futures in the reports before this one, fading. Starts zeroed. */
struct recent_chances {
    float colliding, critical;
};

/* Returns the log-odds that a warning is due, and writes each ground's term into terms[GROUND_COUNT]. If next
 * to no future is critical, it returns -INFINITY and writes nothing. If nearly all are, and most have been
 * lately, it returns INFINITY. */
float urgency_weigh(const struct situation *situation, const struct relation *relation,
                    const struct collision *collision, const struct recent_chances *recent, float *terms);

void urgency_remember(struct recent_chances *recent, const struct collision *collision, double dt_s);
