/* collision.h: the chance that the bike and one track collide, and whether it is time to say so. */
#pragma once

#include "alerts/futures.h"

/* The chances are shares of the futures, times the track's confidence. */
struct collision {
    float colliding;    /* at all, within the time that is looked ahead */
    float probability;  /* within 3 s, if nobody reacts */
    float foreseen;     /* within the time at which an alert informs */
    float critical;     /* within the time at which it warns, and past what everyday driving would mend */
    float by_manoeuvre; /* the part of that in which the other does not keep its lane */
    float ttc_s;        /* the mean over the futures that collide; negative if none does */
    float mean_weight;  /* of the futures: large if keeping a lane explains the track well */
    enum pillion_alert_kind kind; /* that most of them are: forward, rear, crossing or sideswipe */
};

/* `shown` is the alert that the track has already, or NULL. Its kind is kept unless another fits far better.
 */
struct collision collision_forecast(const struct lattice *lattice, const struct situation *situation,
                                    const struct relation *relation, const struct report_alert *shown);

/* The probability that is published. */
float collision_chance(const struct collision *collision);

/* Whether the futures leave so little doubt that nothing else is asked. */
bool collision_is_sure(const struct collision *collision);

/* The alert that is due for it, which may be of level 0. odds are those of urgency_weigh. The limits are
 * lower for the level already shown. */
struct report_alert collision_alert(const struct collision *collision, const struct situation *situation,
                                    const struct relation *relation, float odds, int shown_level);

/* The chance that the bike is moving over into the track's lane. */
float collision_moving_over(const struct lattice *lattice, const struct situation *situation,
                            const struct relation *relation);
