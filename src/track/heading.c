#include "track/heading.h"

enum { CLEAR_POINTS = 24 };
#define CLEAR_SD_RAD 0.15
#define SLOW_MPS 10.0
#define CLEARLY_SHARPER 1.2F
#define WIDEST_GAP_M 0.8F

static struct heading_fit blend(struct heading_fit a, struct heading_fit b)
{
    const double share = square(a.sd_rad) / (square(a.sd_rad) + square(b.sd_rad));
    return (struct heading_fit){a.heading_rad + share * wrap_angle(b.heading_rad - a.heading_rad),
                                a.sd_rad * sqrt(1 - share), 0};
}

/* The direction of travel where that is clear, and the heading held so far where it is not. */
static struct heading_fit expected_heading(const struct track *track)
{
    const struct heading_fit held = {track->heading_rad, track->heading_sd_rad, 0};
    const double speed_mps = kalman_speed_mps(&track->filter);
    if (speed_mps < 0.5)
        return held;
    const struct vec2 course = {track->filter.state[KALMAN_VX] / speed_mps,
                                track->filter.state[KALMAN_VY] / speed_mps};
    const double sd_rad =
        sqrt(kalman_variance(&track->filter, KALMAN_VX, vec2_left(course))) / speed_mps + 0.01;
    const struct heading_fit travel = {atan2(course.y, course.x), sd_rad, 0};
    if (sd_rad < 0.1 || track_on_foot(track))
        return travel;
    /* A slow vehicle that seems to go backwards has not spun round. */
    if (vec2_dot(course, track->forward) >= 0)
        return blend(held, travel);
    return sd_rad > 0.35 ? held
                         : blend((struct heading_fit){held.heading_rad + M_PI, held.sd_rad, 0}, travel);
}

/* Turns the box about what is seen of it, or a change of heading would swing the centre and pass for a
 * velocity. */
static void turn_box(struct track *track, struct heading_fit heading, const struct sighting *sighting)
{
    const struct vec2 arm = vec2_sub(kalman_position(&track->filter, sighting->time_s), sighting->mean);
    const double turn_rad = wrap_angle(2 * (heading.heading_rad - track->heading_rad)) / 2;
    if (!track_on_foot(track)) {
        track_shift(track, vec2_left(arm), sin(turn_rad));
        track_shift(track, arm, cos(turn_rad) - 1);
    }
    if (fabs(wrap_angle(heading.heading_rad - track->heading_rad)) > M_PI / 2) {
        for (int axis = 0; axis < AXES; axis++)
            track->anchors[axis] = track->anchors[axis] == ANCHOR_NONE ? ANCHOR_NONE : -track->anchors[axis];
        icp_move_origin(&track->model, (struct pose2){0, 0, M_PI});
    }
    track_set_heading(track, heading.heading_rad);
    track->heading_sd_rad = heading.sd_rad;
}

/* Whether the returns fall into two groups along a heading, with a wide gap at their mean. Any two things
 * line up, such as a cyclist and the car that is being passed. */
static bool is_in_two(const struct sighting *sighting, double heading_rad)
{
    const float c = (float)cos(heading_rad), s = (float)sin(heading_rad);
    const float mean_m = (float)sighting->mean.x * c + (float)sighting->mean.y * s;
    float before_m = -INFINITY, after_m = INFINITY;
    for (int i = 0; i < sighting->count; i++) {
        const float at_m = sighting->xy[i][0] * c + sighting->xy[i][1] * s - mean_m;
        before_m = at_m < 0 ? max_float(before_m, at_m) : before_m;
        after_m = at_m < 0 ? after_m : min_float(after_m, at_m);
    }
    return after_m - before_m > WIDEST_GAP_M;
}

/* A search near a wrong heading finds something poor there, which steers the velocity, which confirms the
 * heading. So for a slow vehicle, whose travel says little, the fit is held against the best of all. When
 * that is plainly better, the heading and the velocity were both out by as much. */
static bool fit_heading(struct track *track, const struct sighting *sighting, struct heading_fit *expected,
                        struct heading_fit *fit)
{
    const double span_rad = clamp(2.5 * expected->sd_rad, radians(10), M_PI / 4);
    const bool found = outline_fit_heading(sighting, expected->heading_rad, span_rad, fit);
    if (kalman_speed_mps(&track->filter) > SLOW_MPS || span_rad >= M_PI / 4 || sighting->count < CLEAR_POINTS)
        return found;
    struct heading_fit best;
    if (!outline_fit_heading(sighting, expected->heading_rad, M_PI / 4, &best) ||
        best.sd_rad > CLEAR_SD_RAD || (found && best.sharpness < CLEARLY_SHARPER * fit->sharpness) ||
        is_in_two(sighting, best.heading_rad))
        return found;
    const double error_rad = fabs(best.heading_rad - expected->heading_rad);
    expected->sd_rad = error_rad;
    kalman_inflate(&track->filter, KALMAN_VX, vec2_left(track->forward),
                   error_rad * kalman_speed_mps(&track->filter));
    *fit = best;
    return true;
}

void heading_update(struct track *track, const struct sighting *sighting, bool steer_filter)
{
    struct heading_fit heading = expected_heading(track), fit;
    if (track->shape.object_class <= PILLION_TRUCK && fit_heading(track, sighting, &heading, &fit)) {
        heading = blend(heading, fit);
        /* A body slips a little sideways in a turn, and the fit's errors last from sweep to sweep. */
        if (steer_filter)
            kalman_measure_course(&track->filter,
                                  fit.heading_rad + 0.6 * track->filter.state[KALMAN_TURN] /
                                                        fmax(kalman_speed_mps(&track->filter), 2),
                                  2.5 * fit.sd_rad + 0.01);
    }
    turn_box(track, heading, sighting);
}

bool heading_is_crosswise(const struct track *track, const struct outline *outline)
{
    const float across_m = outline->high[ACROSS].at_m - outline->low[ACROSS].at_m;
    return across_m > 3 && across_m > 1.3F * (outline->high[ALONG].at_m - outline->low[ALONG].at_m) &&
           kalman_speed_mps(&track->filter) < 3;
}

void heading_turn_lengthwise(struct track *track)
{
    const struct vec2 velocity = {track->filter.state[KALMAN_VX], track->filter.state[KALMAN_VY]};
    track_set_heading(track,
                      track->heading_rad + copysign(M_PI / 2, vec2_dot(velocity, vec2_left(track->forward))));
    track->shape = (struct shape){0};
    track->model.count = 0;
    track->anchors[ALONG] = track->anchors[ACROSS] = ANCHOR_NONE;
    kalman_inflate(&track->filter, KALMAN_VX, track->forward, 1);
}
