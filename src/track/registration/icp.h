/* icp.h: registers a sighting with a body's accumulated outline, point to line and height by height. */
#pragma once

#include "track/registration/fix.h"
#include "track/registration/icp_kernel.h"
#include "track/sighting.h"

struct icp_result {
    struct fix fix;     /* of the outline's origin, about the sighting's mean; empty along a bare flank */
    struct fix support; /* counts the firm pairs, by the direction that each fixes */
    double turn_rad;    /* of the outline about that mean */
    double
        turn_information; /* of the returns alone, per square radian; the turn is also held by turn_sd_rad */
    uint8_t same[SIGHTING_POINTS]; /* for each sample, 1 + the point of the outline that it repeats, or 0 */
};

/* known is all else that is known of the outline's origin, in every direction: the search starts there, and
 * is held by it. It is not part of the result. vector picks the kernel's build. */
struct icp_result icp_register(const struct outline *outline, const struct sighting *sighting,
                               const struct fix *known, double turn_sd_rad, bool vector);

/* Turns the outline about its origin by a small angle, and then shifts it. */
void outline_move(struct outline *outline, double turn_rad, struct vec2 shift_m);

/* Averages samples into the points that they repeat, and adds some of the others. The outline's origin must
 * be at the sighting's mean. */
void outline_absorb(struct outline *outline, const struct sighting *sighting,
                    const uint8_t same[SIGHTING_POINTS]);
