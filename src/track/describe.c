#include "track/describe.h"

#include "track/evidence.h"

_Static_assert((int)FEATURE_COUNT <= (int)REPORT_MAX_EVIDENCE, "a report has room for every feature");

/* Tracks are followed in the world, so what the pose drifts by is in every velocity. */
#define BIKE_VELOCITY_SD_MPS 0.05

/* The errors have long tails. This factor brings 19 in 20 within the ellipse that should hold as many. */
#define TAILS 1.3

struct covariance {
    double xx, xy, yy;
};

static struct covariance covariance_of(const struct imm_state *state, enum imm_part part, double scale)
{
    const double(*p)[IMM_STATES] = state->covariance;
    return (struct covariance){scale * p[part][part], scale * p[part][part + 1],
                               scale * p[part + 1][part + 1]};
}

/* Adds an error of one standard deviation `error`. */
static void widen(struct covariance *c, struct vec2 error)
{
    c->xx += error.x * error.x, c->xy += error.x * error.y, c->yy += error.y * error.y;
}

static void write_covariance(struct covariance c, struct frame2 bike, float out[3])
{
    const double cc = square(bike.forward.x), ss = square(bike.forward.y),
                 cs = bike.forward.x * bike.forward.y;
    out[0] = (float)(cc * c.xx + 2 * cs * c.xy + ss * c.yy);
    out[1] = (float)(cs * (c.yy - c.xx) + (cc - ss) * c.xy);
    out[2] = (float)(ss * c.xx - 2 * cs * c.xy + cc * c.yy);
}

/* The filter follows a side of the body, and the centre is less certain than that by half the size's error.
 */
static void describe_place(const struct track *track, struct frame2 bike, struct report_track *out)
{
    const struct vec2 centre = frame2_inward(bike, vec2_sub(track_centre(track), bike.origin));
    struct covariance covariance = covariance_of(&track->filter.mixed, IMM_POSITION, square(TAILS));
    for (int axis = 0; axis < AXES; axis++)
        widen(&covariance,
              vec2_scale(track_axis(track, axis), TAILS * shape_sigma_m(&track->shape, axis) / 2));
    for (int axis = 0; axis < AXES; axis++) {
        const float size_m = track->shape.size_m[axis], low_m = track->centre_m[axis] - size_m / 2;
        out->hidden_m[2 * axis] = (float)clamp(track->seen.low[axis] - low_m, 0, size_m);
        out->hidden_m[2 * axis + 1] =
            (float)clamp(low_m + size_m - track->seen.high[axis], 0, size_m - out->hidden_m[2 * axis]);
    }
    out->x = (float)centre.x;
    out->y = (float)centre.y;
    write_covariance(covariance, bike, out->position_cov);
}

/* Until a track is taken to move, the filter's motion is mixed with standing still, by the odds of each. But
 * a registration that has held it still can be believed when it starts. */
static void describe_motion(const struct track *track, struct frame2 bike, struct report_track *out)
{
    const struct imm_state *state = &track->filter.mixed;
    const double belief =
        track->moving || track->has_moved ? 1 : fmin(evidence_chance_moving(track) + 3 * track->rested, 1);
    const struct vec2 velocity = track_velocity(track);
    struct covariance covariance = covariance_of(state, IMM_VELOCITY, square(TAILS) * belief);
    widen(&covariance, vec2_scale(velocity, sqrt(belief * (1 - belief))));
    for (int axis = 0; axis < AXES; axis++)
        widen(&covariance, vec2_scale(track_axis(track, axis), BIKE_VELOCITY_SD_MPS));
    const struct vec2 seen = frame2_inward(bike, vec2_scale(velocity, belief));
    out->vx = (float)seen.x;
    out->vy = (float)seen.y;
    out->acceleration = (float)(belief * state->mean[IMM_ACCELERATION]);
    out->yaw_rate = (float)(belief * state->mean[IMM_TURN]);
    out->heading_sd = (float)(TAILS * sqrt(track_heading_rad(track).variance));
    out->acceleration_sd = (float)(TAILS * sqrt(belief * imm_scalar(state, IMM_ACCELERATION).variance));
    out->yaw_rate_sd = (float)(TAILS * sqrt(belief * track_turn_radps(track).variance));
    write_covariance(covariance, bike, out->velocity_cov);
}

struct report_track describe_track(const struct track *track, struct frame2 bike)
{
    struct report_track out = {
        .id = track->id,
        .object_class = track->shape.object_class,
        .moving = track->moving,
        .coasting = track->unseen_s > 0,
        .heading = (float)wrap_angle(track_heading_rad(track).mean - frame2_heading(bike)),
        .length = track->shape.size_m[ALONG],
        .width = track->shape.size_m[ACROSS],
        .height = track->shape.height_m,
        .rested = track->rested,
        .misfit = track->shape.misfit,
        .confidence = evidence_confidence(track),
        .moving_probability = evidence_chance_moving(track),
    };
    describe_place(track, bike, &out);
    describe_motion(track, bike, &out);
    for (int i = 0; i < FEATURE_COUNT; i++)
        out.evidence[i] = feature_weights[i] * track->sums[i];
    return out;
}
