/* imm.h: the motion of one point of a body, by three interacting models, in a level frame fixed to the
 * ground.
 *
 * Each model is a Kalman filter on position, velocity and acceleration. All are vectors, so a body at rest is
 * no special case, and the rate of turn follows from the acceleration across the velocity. */
#pragma once

#include "base/plane.h"

enum imm_mode { IMM_STANDING, IMM_CRUISING, IMM_MANOEUVRING, IMM_MODES };

/* The first of each vector's two coordinates in a state. */
enum imm_part { IMM_POSITION = 0, IMM_VELOCITY = 2, IMM_ACCELERATION = 4, IMM_STATES = 6 };

struct imm_state {
    double mean[IMM_STATES];
    double covariance[IMM_STATES][IMM_STATES];
};

struct imm {
    struct imm_state mode[IMM_MODES];
    double probability[IMM_MODES];
    struct imm_state mixed; /* the mean and covariance over all modes, which every call keeps up to date */
};

/* How freely a kind of road user moves. All are standard deviations along its heading. */
struct imm_noise {
    double velocity_mps;      /* the drift of the velocity in one second */
    double acceleration_mps2; /* and of the acceleration */
    double onset_mps2;        /* the step in acceleration with which a manoeuvre begins */
    double fading_s;          /* the time for which an acceleration lasts */
    double across;            /* the share of each that applies across the heading */
    double bending;           /* but for the drift of the acceleration, which has this one */
};

/* A position along a unit axis, offset_s after the filter's time. */
struct imm_reading {
    struct vec2 axis;
    double position_m, variance_m2, offset_s;
    /* It may have slipped to another part of the body, which moves the position and not the velocity. But
     * what slips may have the wrong velocity, whose error grows by slip_mps. */
    double slip_chance, slip_mps;
    double slide_m; /* and it has slid over the body by about this much, for certain */
};

/* From its position ago_s before the filter's time. standing is the probability that it stands; if it does
 * not, its velocity is zero give or take speed_sd. */
void imm_start(struct imm *imm, struct vec2 position_m, double standing, double speed_sd_mps, double ago_s);

/* forward is the unit vector of the heading, which turns by turn_rad in this time. */
void imm_predict(struct imm *imm, double dt_s, const struct imm_noise *noise, struct vec2 forward,
                 double turn_rad);

/* Takes two readings on axes at right angles. Gives their innovations, in standard deviations. */
void imm_measure(struct imm *imm, const struct imm_reading readings[2], double innovations[2]);

/* A wheeled body does not move along the unit axis `sideways`, to within sd_mps. */
void imm_constrain(struct imm *imm, struct vec2 sideways, double sd_mps);

/* Bayes' rule for other evidence, which is `ratio` times as likely if it stands as if it moves. It may have
 * been moving all along, so the moving modes' velocity is made less sure by sd_mps. */
void imm_discount_standing(struct imm *imm, double ratio, double sd_mps);

/* Follows another point of the body, or the same one from another origin. */
void imm_shift(struct imm *imm, struct vec2 shift_m);

/* For a body whose motion is known by other means, well enough to keep its place within sd_m. */
void imm_guide(struct imm *imm, struct vec2 velocity_mps, struct vec2 acceleration_mps2, double sd_m);

static inline struct vec2 imm_vector(const struct imm_state *state, enum imm_part part)
{
    return (struct vec2){state->mean[part], state->mean[part + 1]};
}

static inline struct vec2 imm_position(const struct imm_state *state, double offset_s)
{
    const struct vec2 velocity =
        vec2_towards(imm_vector(state, IMM_VELOCITY), imm_vector(state, IMM_ACCELERATION), offset_s / 2);
    return vec2_towards(imm_vector(state, IMM_POSITION), velocity, offset_s);
}

/* Along a unit axis. */
static inline double imm_variance(const struct imm_state *state, enum imm_part part, struct vec2 axis)
{
    const double(*p)[IMM_STATES] = state->covariance;
    return square(axis.x) * p[part][part] + 2 * axis.x * axis.y * p[part][part + 1] +
           square(axis.y) * p[part + 1][part + 1];
}

/* Lets a thing that stands seem to have moved along a unit vector. It comes before a prediction. */
void imm_blur_standing(struct imm *imm, struct vec2 way, double variance_m2);
