/* imm.h: the motion of a rigid body, by three interacting models, in a level frame fixed to the ground.
 *
 * Each model is an extended Kalman filter. Its position is that of any one point of the body, and its
 * velocity is the centre's. The velocity is a vector, so a body at rest or of unknown heading is no special
 * case. It turns with the heading, and the acceleration acts along the heading. Angles are counter-clockwise.
 */
#pragma once

#include "base/plane.h"

enum imm_mode { IMM_STANDING, IMM_CRUISING, IMM_MANOEUVRING, IMM_MODES };

/* Places in a state. The two vectors take two each. The heading is not wrapped. */
enum imm_part {
    IMM_POSITION,
    IMM_HEADING = 2,
    IMM_SKEW,
    IMM_VELOCITY,
    IMM_ACCELERATION = 6,
    IMM_TURN,
    IMM_STATES
};

struct gaussian {
    double mean, variance;
};

struct imm_state {
    double mean[IMM_STATES];
    double covariance[IMM_STATES][IMM_STATES];
};

struct imm {
    struct imm_state mode[IMM_MODES];
    double probability[IMM_MODES];
    struct imm_state mixed; /* the mean and covariance over all modes, which every call keeps up to date */
};

/* Standard deviations. The first two are of the velocity, along the heading and across it. */
struct imm_spread {
    double along_mps, across_mps, acceleration_mps2, turn_radps, heading_rad;
};

/* How freely a kind of road user moves. */
struct imm_noise {
    struct imm_spread drift[IMM_MODES]; /* in one second */
    struct imm_spread onset;            /* the step with which a manoeuvre begins */
    double onset_braking_mps2;          /* and its mean, for a body that is under way */
    double most_radps;
};

/* How the body lies. */
struct imm_body {
    struct vec2 forward; /* the unit vector of the heading */
    struct vec2 arm_m;   /* from the centre to the point that is followed */
};

/* A position along a unit axis, offset_s after the filter's time. */
struct imm_reading {
    struct vec2 axis;
    double position_m, variance_m2, offset_s;
    /* It may have slipped to another part of the body, which moves the position and not the velocity. But
     * what slips may have the wrong velocity, whose error grows by slip_mps. */
    double slip_chance, slip_mps;
};

/* From its position ago_s before the filter's time. standing is the probability that it stands; if it does
 * not, its velocity is zero give or take speed_sd. */
void imm_start(struct imm *imm, struct vec2 position_m, struct gaussian heading_rad, double standing,
               double speed_sd_mps, double ago_s);

void imm_predict(struct imm *imm, double dt_s, const struct imm_noise *noise, const struct imm_body *body);

/* Takes two readings on axes at right angles, and one of the rate of turn, whose variance may be infinite.
 * Gives the innovations of the first two, in standard deviations. */
void imm_measure(struct imm *imm, const struct imm_body *body, const struct imm_reading readings[2],
                 struct gaussian turn_radps, double innovations[2]);

/* Takes the heading that a fit to the body's shape gives. Part of such a fit's error is the shape's, and the
 * same in the next sweep: that part is the state's IMM_SKEW, in units of the fit's standard deviation.
 * usual_rad is how such a body tends to lie, which says nothing of its mode; its variance may be infinite. */
void imm_measure_fit(struct imm *imm, struct gaussian heading_rad, struct gaussian usual_rad, double dt_s);

/* A body that moves goes where it faces, to within sd_mps sideways. */
void imm_constrain(struct imm *imm, struct vec2 forward, double sd_mps);

/* Calls another side of the body its front. */
void imm_turn_quarters(struct imm *imm, int quarters);

/* Bayes' rule for other evidence, which is `ratio` times as likely if it stands as if it moves. It may have
 * been moving all along, so the moving modes' velocity is made less sure by sd_mps. */
void imm_discount_standing(struct imm *imm, double ratio, double sd_mps);

/* Follows another point of the body, or the same one from another origin. */
void imm_shift(struct imm *imm, struct vec2 shift_m);

/* For a body whose motion is known by other means, well enough to keep its place within sd_m. */
void imm_guide(struct imm *imm, double speed_mps, double heading_rad, double turn_radps, double sd_m);

/* Lets a thing that stands seem to have moved along a unit vector. It comes before a prediction. */
void imm_blur_standing(struct imm *imm, struct vec2 way, double variance_m2);

static inline struct vec2 imm_vector(const struct imm_state *state, enum imm_part part)
{
    return (struct vec2){state->mean[part], state->mean[part + 1]};
}

static inline struct gaussian imm_scalar(const struct imm_state *state, enum imm_part part)
{
    return (struct gaussian){state->mean[part], state->covariance[part][part]};
}

/* For offsets within a sweep. */
static inline struct vec2 imm_position(const struct imm_state *state, double offset_s)
{
    return vec2_towards(imm_vector(state, IMM_POSITION), imm_vector(state, IMM_VELOCITY), offset_s);
}

/* Of a vector, along a unit axis. */
static inline double imm_variance(const struct imm_state *state, enum imm_part part, struct vec2 axis)
{
    const double(*p)[IMM_STATES] = state->covariance;
    return square(axis.x) * p[part][part] + 2 * axis.x * axis.y * p[part][part + 1] +
           square(axis.y) * p[part + 1][part + 1];
}
