#include "track/correct.h"

enum { RESTART_SIGHTINGS = 3, RESTART_SD = 5 };

/* At first sight: the chance that it stands, by what is known of its place, and its speed if it does not. */
#define SETTLED_STANDING 0.98
#define NOVEL_STANDING 0.7
#define SETTLED_SPEED_SD_MPS 1.5
#define NOVEL_SPEED_SD_MPS 14
#define UNKNOWN_RAD2 3 /* the variance of a heading about which nothing is known */

/* A ring that climbs from a bumper to a windscreen moves the returns, and not the car: the chance of that
 * with no firm pair of points and with very many. From simulation. */
#define SLIP_CHANCE 0.3
#define LEAST_SLIP_CHANCE 0.007
#define UNPROVEN_SD_M 0.2 /* of a fast young track's readings, which are of changing parts */

/* Of the noise that a track learns, as a factor on the variance: the gain per sighting, the mean of a clipped
 * normal innovation squared, and the limits. */
#define NOISE_GAIN 0.1
#define CLIPPED_NIS 1.8
#define USUAL_NIS 0.75
#define LEAST_NOISE 0.18
#define MOST_NOISE 10

void correct_first(struct track *track, const struct sighting *sighting, struct vec2 road)
{
    const bool elongated = cluster_length_m(&sighting->cluster) > WIDEST_BODY_M;
    const struct gaussian heading = {elongated ? sighting->cluster.major_rad : atan2(road.y, road.x),
                                     UNKNOWN_RAD2};
    const bool settled = sighting->cluster.fixed || (cluster_settled(&sighting->cluster) &&
                                                     cluster_length_m(&sighting->cluster) > WIDEST_SLIM_M);
    imm_start(&track->filter, sighting->mean, heading, settled ? SETTLED_STANDING : NOVEL_STANDING,
              settled ? SETTLED_SPEED_SD_MPS : NOVEL_SPEED_SD_MPS, -sighting->time_s);
}

/* Bodies and LiDARs differ, so each track learns its noise from its innovations. They are clipped, or a
 * manoeuvre would be learnt as noise. */
static void learn_noise(struct track *track, struct vec2 axis, double innovation)
{
    const double step = NOISE_GAIN * (fmin(square(innovation), CLIPPED_NIS) - USUAL_NIS);
    for (int own = 0; own < AXES; own++)
        track->log_noise[own] =
            (float)clamp(track->log_noise[own] + step * square(vec2_dot(axis, track_axis(track, own))),
                         log(LEAST_NOISE), log(MOST_NOISE));
}

/* How many firm pairs of points fix an axis. */
static double support_of(const struct registration *r, const struct sighting *sighting, struct vec2 axis)
{
    if (r->by_mean)
        return sighting->cluster.points;
    return fix_information(&r->icp.support, axis) +
           r->edges * square(vec2_dot(axis, vec2_left(vec2_unit(sighting->sensor))));
}

static struct imm_reading read_axis(const struct track *track, const struct sighting *sighting,
                                    const struct registration *r, struct vec2 axis, struct vec2 residual_m,
                                    double dt_s)
{
    const double sightings = track->sightings, youth = 1 / square(sightings),
                 support = support_of(r, sighting, axis);
    const double along = square(vec2_dot(axis, track->forward));
    const double scale = exp(along * track->log_noise[ALONG] + (1 - along) * track->log_noise[ACROSS]);
    const bool fast = track_speed_mps(track) > BRISK_MPS || vec2_norm(residual_m) > 2 * GRID_PITCH_M;
    const double unproven = fast && !r->by_mean ? fmax(1 - sightings / UNPROVEN_SIGHTINGS, 0) : 0;
    /* A jump is a slip or a wrong velocity: more likely that, the younger the track. */
    const double jump_mps = vec2_dot(residual_m, axis) / dt_s;
    return (struct imm_reading){
        .axis = axis,
        .position_m = vec2_dot(vec2_add(sighting->mean, fix_place(&r->fix)), axis),
        .variance_m2 =
            scale / fix_information(&r->fix, axis) + unproven * square(UNPROVEN_SD_M) / (1 + support),
        .offset_s = sighting->time_s,
        .slip_chance = fmax(SLIP_CHANCE * fmax(1 / square(1 + support), youth), LEAST_SLIP_CHANCE),
        .slip_mps = jump_mps / sightings};
}

/* A first pairing that was wrong is not worth mending by degrees. */
static bool must_restart(const struct track *track, const struct fix *fix, struct vec2 residual_m)
{
    const struct vec2 way = vec2_unit(residual_m);
    return track->sightings <= RESTART_SIGHTINGS &&
           vec2_dot(residual_m, residual_m) >
               square(RESTART_SD) *
                   (imm_variance(&track->filter.mixed, IMM_POSITION, way) + 1 / fix_information(fix, way));
}

double correct_filter(struct track *track, const struct sighting *sighting,
                      const struct registration *registration, double dt_s)
{
    const struct fix *fix = &registration->fix;
    const struct vec2 residual_m =
        vec2_sub(vec2_add(sighting->mean, fix_place(fix)), track_point(track, sighting->time_s));
    if (must_restart(track, fix, residual_m))
        imm_start(&track->filter, track->last_mean, track_heading_rad(track), NOVEL_STANDING,
                  NOVEL_SPEED_SD_MPS, dt_s - track->last.time_s);
    const struct vec2 best = fix_axis(fix);
    const struct imm_reading readings[2] = {
        read_axis(track, sighting, registration, best, residual_m, dt_s),
        read_axis(track, sighting, registration, vec2_left(best), residual_m, dt_s)};
    double innovations[2];
    const struct imm_body body = track_lie(track);
    imm_measure(&track->filter, &body, readings, registration->turn_radps, innovations);
    for (int k = 0; k < 2 && track->sightings > 2; k++)
        learn_noise(track, readings[k].axis, innovations[k]);
    return fmax(fabs(innovations[0]), fabs(innovations[1]));
}
