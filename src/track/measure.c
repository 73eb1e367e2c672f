#include "track/measure.h"

#include "track/box.h"
#include "track/correct.h"
#include "track/heading.h"

/* Firm braking is 3 to 8 m/s2 and a swerve half of that; a walker halts or turns within a step. */
static const struct imm_noise DRIVING = {0.07, 0.25, 4.2, 6, 0.7, 0.7};
static const struct imm_noise WALKING = {0.17, 0.2, 2.5, 0.4, 1, 1};
/* Yoshida's filter, with no acceleration. */
static const struct imm_noise STEADY = {1, 0, 0, 0, 1, 1};

#define BENDING_MPS 6    /* above it, bends change the acceleration more than the throttle does */
#define FRONT_SLIP_M 1.5 /* from the rear axle to the parts that swing out in a turn */
#define SLIP_MPS 0.1     /* of tyres, sideways */
#define TURN_GAIN 0.3    /* of the registration on the rate of turn */

void measure_predict(const struct measurer *measurer, struct track *track, double dt_s)
{
    struct imm_noise noise = !measurer->settings.model_free ? STEADY
                             : shape_on_foot(&track->shape) ? WALKING
                                                            : DRIVING;
    noise.across = fmin(noise.across + track->yaw.heading_rad.variance, 1);
    noise.bending = fmax(noise.across, track_speed_mps(track) / BENDING_MPS);
    const double turn_rad = heading_predict(track, dt_s);
    imm_predict(&track->filter, dt_s, &noise, track->forward, turn_rad);
    if (turn_rad != 0) {
        outline_move(&track->outline, turn_rad, (struct vec2){0, 0});
        silhouette_move(&track->silhouette, turn_rad, (struct vec2){0, 0});
    }
}

/* Moves the tracking point over the body to the mean of these returns, from which it lies at `place`. */
static void move_point(struct track *track, struct vec2 place, double turn_rad)
{
    imm_shift(&track->filter, vec2_scale(place, -1));
    outline_move(&track->outline, turn_rad, place);
    silhouette_move(&track->silhouette, turn_rad, place);
    for (int axis = 0; axis < AXES; axis++) {
        const float shift_m = (float)vec2_dot(place, track_axis(track, axis));
        track->centre_m[axis] += shift_m;
        track->seen.low[axis] += shift_m;
        track->seen.high[axis] += shift_m;
    }
}

/* A face as wide as a car may be its tail, or the flank of a deer. */
static bool knows_its_length(const struct track *track)
{
    return shape_surely_vehicle(&track->shape) &&
           (track->shape.seen_m[ALONG] > WIDEST_BODY_M || track->has_moved);
}

struct measurement measure(const struct measurer *measurer, struct track *track,
                           const struct sighting *sighting, double dt_s)
{
    struct measurement out = {0};
    struct registration r = {0};
    if (!track->sightings) {
        correct_first(track, sighting);
    } else if (!track->shape.sightings) {
        move_point(track, vec2_sub(track_point(track, sighting->time_s), sighting->mean), 0);
    } else {
        r = register_returns(track, sighting, &measurer->settings, dt_s, measurer->vector);
        out = (struct measurement){.matched = r.icp.matched};
        out.innovation = (float)correct_filter(track, sighting, &r, dt_s);
        out.shift = (float)(sqrt(fix_information(&r.fix, track_velocity(track))) * dt_s);
        out.sd_m = (float)(1 / sqrt(fix_information(&r.fix, vec2_left(fix_axis(&r.fix)))));
        move_point(track, r.place, r.icp.turn_rad);
        track->yaw.turn_radps.mean += r.icp.turn_rad / dt_s * !track_stands(track) * TURN_GAIN;
    }
    const struct gaussian fit =
        heading_update(track, sighting, polyline_locate(measurer->path, sighting->mean).direction,
                       vec2_scale(track_velocity(track), dt_s), measurer->settings.pe_cpd, measurer->vector);
    box_update(track, sighting, measurer->scan, measurer->scans, measurer->settings.tracking_point);
    if (track->sightings && isfinite(fit.variance) && knows_its_length(track) && !track_stands(track))
        imm_constrain(&track->filter, (struct vec2){-sin(fit.mean), cos(fit.mean)},
                      SLIP_MPS + 2 * sqrt(fit.variance) * track_speed_mps(track) +
                          FRONT_SLIP_M * fabs(track->yaw.turn_radps.mean));
    if (r.astray)
        track->outline.count = 0;
    outline_absorb(&track->outline, sighting, r.icp.same);
    silhouette_absorb(&track->silhouette, sighting);
    track->last = sighting->cluster;
    track->last_mean = sighting->mean;
    track->last_front = sighting->front;
    track->sightings += track->sightings < 1000;
    return out;
}
