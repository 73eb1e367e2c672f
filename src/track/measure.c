#include "track/measure.h"

#include "track/box.h"
#include "track/heading.h"

/* Firm braking is 3 to 8 m/s2 and a swerve half of that; a walker halts or turns within a step. */
static const struct imm_noise DRIVING = {0.07, 0.35, 3.5, 6, 0.7, 0.7};
static const struct imm_noise WALKING = {0.25, 0.3, 2, 0.4, 1, 1};
/* Yoshida's filter, with no acceleration. */
static const struct imm_noise STEADY = {1, 0, 0, 0, 1, 1};

/* The mean of the returns wanders over a body by a share of their spread: a small share on a person, and on
 * a vehicle so much that it only serves where nothing else does. */
#define MEAN_SD_M 0.03
#define RETURN_SD_M 0.12
#define PERSON_MEAN_SHARE 0.25
#define VEHICLE_MEAN_SHARE 1.0

/* A ring that climbs from a bumper to a windscreen moves the returns, and not the car: the chance of that
 * with one return, which falls as the body shows more. A young track's slips are more likely its velocity's
 * fault. */
#define SLIP_CHANCE 0.3
#define LEAST_SLIP_CHANCE 0.001
#define SLIP_SD_MPS 0.6
#define YOUNG_SLIP_SD_MPS 12.0 /* over its sightings squared */

#define BENDING_MPS 6.0 /* above it, bends change the acceleration more than the throttle does */

#define YOUNG_SIGHTINGS 3
#define RESTART_SD 5.0

/* At first sight: the chance that it stands, by what is known of its place, and its speed if it does not. */
#define SETTLED_STANDING 0.98
#define NOVEL_STANDING 0.7
#define SETTLED_SPEED_SD_MPS 1.0
#define NOVEL_SPEED_SD_MPS 14.0

#define NOISE_GAIN 0.15
#define CLIPPED_NIS 4.0
#define USUAL_NIS 0.75
#define LEAST_NOISE 0.6
#define MOST_NOISE 10.0

#define SEARCH_SLACK_M 0.2 /* widens the prediction for the search, so that it cannot hide a manoeuvre */
#define TURN_SD_RAD 0.005  /* of the outline in a sweep, beside that of the rate of turn */
#define FRONT_SLIP_M 1.5   /* from the rear axle to the parts that swing out in a turn */
#define SLIP_MPS 0.1

static bool on_foot(const struct track *track)
{
    return track->shape.object_class == PILLION_PEDESTRIAN ||
           (track->shape.object_class == PILLION_OTHER && track->shape.seen_m[ALONG] < WIDEST_SLIM_M);
}

void measure_predict(const struct measurer *measurer, struct track *track, double dt_s)
{
    struct imm_noise noise = !measurer->settings.model_free ? STEADY : on_foot(track) ? WALKING : DRIVING;
    noise.across = fmin(noise.across + track->heading_rad.variance, 1);
    noise.bending = fmax(noise.across, track_speed_mps(track) / BENDING_MPS);
    const double turn_rad = heading_predict(track, dt_s);
    imm_predict(&track->filter, dt_s, &noise, track->forward, turn_rad);
    if (turn_rad != 0) {
        outline_move(&track->outline, turn_rad, (struct vec2){0, 0});
        silhouette_move(&track->silhouette, turn_rad, (struct vec2){0, 0});
    }
}

/* The tracking point is where the mean lay last time, so it should lie at the mean again. */
static struct fix fix_by_mean(const struct track *track, const struct sighting *sighting, bool alone)
{
    const struct cluster *now = &sighting->cluster, *was = &track->last;
    const double share = alone ? PERSON_MEAN_SHARE : VEHICLE_MEAN_SHARE;
    const double common_m2 = square(MEAN_SD_M) + square(RETURN_SD_M) / min_int(now->points, was->points) +
                             square(now->major_m - was->major_m) + square(now->minor_m - was->minor_m);
    const struct vec2 major = {cosf(now->major_rad), sinf(now->major_rad)};
    struct fix fix = {0};
    fix_add(&fix, major, 0, 1 / (common_m2 + square(share * now->major_m)));
    fix_add(&fix, vec2_left(major), 0,
            1 / (common_m2 + square(share * fmax(now->minor_m, alone ? 0 : now->major_m / 2))));
    return fix;
}

static struct fix fix_by_prediction(const struct track *track, const struct sighting *sighting)
{
    const struct vec2 place = vec2_sub(track_point(track, sighting->time_s), sighting->mean);
    struct fix fix = {0};
    for (int axis = 0; axis < AXES; axis++) {
        const struct vec2 direction = track_axis(track, axis);
        fix_add(&fix, direction, vec2_dot(place, direction),
                1 / (imm_variance(&track->filter.mixed, IMM_POSITION, direction) + square(SEARCH_SLACK_M)));
    }
    return fix;
}

struct registration {
    struct fix fix;    /* of the tracking point, about the sighting's mean, from the returns alone */
    struct vec2 place; /* the same, with the prediction where the returns leave it open */
    struct icp_result icp;
    int edges;
};

/* Corners first, since they cannot be led astray by a poor start; then surfaces. */
static struct registration register_returns(const struct measurer *measurer, const struct track *track,
                                            const struct sighting *sighting, double dt_s)
{
    const struct track_settings *settings = &measurer->settings;
    const bool person = on_foot(track) && (track->moving || track->has_moved) &&
                        cluster_length_m(&sighting->cluster) < WIDEST_SLIM_M;
    const bool by_mean = person || (!settings->tracking_point && !settings->model_free);
    const struct fix predicted = fix_by_prediction(track, sighting);
    struct registration r = {.fix = fix_by_mean(track, sighting, by_mean)};
    struct fix known = fix_sum(r.fix, predicted);
    if (settings->tracking_point) {
        const struct vec2 ray =
            frame2_inward((struct frame2){.forward = track->forward}, vec2_unit(sighting->sensor));
        const double width_m =
            fabs(ray.y) * track->shape.seen_m[ALONG] + fabs(ray.x) * track->shape.seen_m[ACROSS];
        const struct fix corners =
            silhouette_register(&track->silhouette, sighting, fix_place(&known), width_m, &r.edges);
        r.fix = person ? r.fix : fix_sum(r.fix, corners);
        known = fix_sum(r.fix, predicted);
    }
    if (settings->model_free && !person) {
        r.icp = icp_register(&track->outline, sighting, &known,
                             TURN_SD_RAD + sqrt(track->turn_radps.variance) * dt_s, measurer->vector);
        r.fix = fix_sum(r.fix, r.icp.fix);
        known = fix_sum(r.fix, predicted);
    }
    r.place = fix_place(by_mean ? &r.fix : &known);
    return r;
}

/* Bodies and LiDARs differ, so each track learns its noise from its innovations. They are clipped, or a
 * manoeuvre would be learnt as noise. `along` is the share of the reading that lay along the heading. */
static void learn_noise(struct track *track, double along, double innovation)
{
    const double step = NOISE_GAIN * (fmin(square(innovation), CLIPPED_NIS) - USUAL_NIS);
    for (int axis = 0; axis < AXES; axis++)
        track->log_noise[axis] =
            (float)clamp(track->log_noise[axis] + step * (axis == ALONG ? along : 1 - along),
                         log(LEAST_NOISE), log(MOST_NOISE));
}

static double correct_filter(struct track *track, const struct sighting *sighting, const struct fix *fix,
                             double dt_s)
{
    const struct vec2 place = vec2_add(sighting->mean, fix_place(fix)), best = fix_axis(fix);
    const double rings = 1 + (sighting->cluster.high_m - sighting->cluster.low_m) / sighting->ring_gap_m;
    const double youth = 1 / square(track->sightings);
    const double slip_chance =
        fmax(SLIP_CHANCE * fmax(1 / (sighting->cluster.points * rings), youth), LEAST_SLIP_CHANCE);
    const struct vec2 surprise = vec2_sub(place, track_point(track, sighting->time_s));
    struct imm_reading readings[2];
    /* A first pairing that was wrong is not worth mending by degrees. */
    const double spread_m2 = imm_variance(&track->filter.mixed, IMM_POSITION, vec2_unit(surprise)) +
                             1 / fix_information(fix, vec2_unit(surprise));
    if (track->sightings <= YOUNG_SIGHTINGS && vec2_dot(surprise, surprise) > square(RESTART_SD) * spread_m2)
        imm_start(&track->filter, track->last_mean, NOVEL_STANDING, NOVEL_SPEED_SD_MPS,
                  dt_s - track->last.time_s);
    double along[2], innovations[2];
    for (int k = 0; k < 2; k++) {
        const struct vec2 axis = k ? vec2_left(best) : best;
        along[k] = square(vec2_dot(axis, track->forward));
        const double scale =
            exp(along[k] * track->log_noise[ALONG] + (1 - along[k]) * track->log_noise[ACROSS]);
        /* The same surprise twice running is an error in the velocity. */
        const double again_m2 = fmax(vec2_dot(surprise, axis) * vec2_dot(track->surprise_m, axis), 0);
        const double slip_mps = fmax(fmax(SLIP_SD_MPS, YOUNG_SLIP_SD_MPS * youth), sqrt(again_m2) / dt_s);
        readings[k] = (struct imm_reading){
            axis,    vec2_dot(place, axis), scale / fix_information(fix, axis), sighting->time_s, slip_chance,
            slip_mps};
    }
    imm_measure(&track->filter, readings, innovations);
    track->surprise_m = surprise;
    for (int k = 0; k < 2 && track->sightings > 2; k++)
        learn_noise(track, along[k], innovations[k]);
    return fmax(fabs(innovations[0]), fabs(innovations[1]));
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

struct measurement measure(const struct measurer *measurer, struct track *track,
                           const struct sighting *sighting, double dt_s)
{
    struct measurement out = {0};
    if (!track->sightings) {
        const bool settled = cluster_settled(&sighting->cluster);
        imm_start(&track->filter, sighting->mean, settled ? SETTLED_STANDING : NOVEL_STANDING,
                  settled ? SETTLED_SPEED_SD_MPS : NOVEL_SPEED_SD_MPS, -sighting->time_s);
    } else if (!track->shape.sightings) {
        move_point(track, vec2_sub(track_point(track, sighting->time_s), sighting->mean), 0);
    } else {
        const struct registration r = register_returns(measurer, track, sighting, dt_s);
        out = (struct measurement){.matched = r.icp.matched, .edges = r.edges};
        out.innovation = (float)correct_filter(track, sighting, &r.fix, dt_s);
        out.shift = (float)(sqrt(fix_information(&r.fix, track_velocity(track))) * dt_s);
        out.sd_m = (float)(1 / sqrt(fix_information(&r.fix, vec2_left(fix_axis(&r.fix)))));
        move_point(track, r.place, r.icp.turn_rad);
        track->turn_radps.mean += r.icp.turn_rad / dt_s * !track_stands(track) / 2;
    }
    const struct gaussian fit =
        heading_update(track, sighting, polyline_locate(measurer->path, sighting->mean).direction,
                       vec2_scale(track_velocity(track), dt_s), measurer->settings.pe_cpd, measurer->vector);
    box_update(track, sighting, measurer->scan, measurer->scans, measurer->settings.tracking_point);
    if (track->sightings && isfinite(fit.variance) && shape_surely_vehicle(&track->shape) &&
        !track_stands(track))
        imm_constrain(&track->filter, (struct vec2){-sin(fit.mean), cos(fit.mean)},
                      SLIP_MPS + 2 * sqrt(fit.variance) * track_speed_mps(track) +
                          FRONT_SLIP_M * fabs(track->turn_radps.mean));
    outline_absorb(&track->outline, sighting);
    silhouette_absorb(&track->silhouette, sighting);
    track->last = sighting->cluster;
    track->last_mean = sighting->mean;
    track->sightings += track->sightings < 1000;
    return out;
}
