#include "track/register.h"

/* The mean of the returns wanders over a body by a share of their spread: a small share on a person, and on
 * a vehicle all of it, so that it only serves where nothing else does. Lengths are from simulation. */
#define PERSON_MEAN_SHARE 0.31
#define MEAN_SD_M 0.02
#define RETURN_SD_M 0.12
#define PART_SD_M 0.5    /* a single return may come from any part of a face */
#define EXTREME_SD_M 0.3 /* of the nearest return, and of the outermost */

#define SEARCH_SLACK_M 0.13 /* widens the prediction for the search, so that it cannot hide a manoeuvre */
#define TURN_SD_RAD 0.008   /* of the outline in a sweep, beside that of the rate of turn */

/* The tracking point is where the mean lay last time, so it should lie at the mean again. */
static struct fix fix_by_mean(const struct track *track, const struct sighting *sighting, bool alone)
{
    const struct cluster *now = &sighting->cluster, *was = &track->last;
    const double share = alone ? PERSON_MEAN_SHARE : 1;
    const double common_m2 =
        square(MEAN_SD_M) + square(RETURN_SD_M) / min_int(now->points, was->points) +
        (!alone && !track_stands(track)) * square(PART_SD_M / min_int(now->points, was->points)) +
        square(now->major_m - was->major_m) + square(now->minor_m - was->minor_m);
    const struct vec2 major = {cosf(now->major_rad), sinf(now->major_rad)};
    struct fix fix = {0};
    fix_add(&fix, major, 0, 1 / (common_m2 + square(share * now->major_m)));
    fix_add(&fix, vec2_left(major), 0,
            1 / (common_m2 + square(share * fmaxf(now->minor_m, alone ? 0 : now->major_m / 2))));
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

/* The nearest return is a coarse measure of range, but unlike a search it cannot settle in the wrong place.
 */
static struct fix fix_by_front(const struct track *track, const struct sighting *sighting)
{
    const struct sample *now = &sighting->front, *was = &track->last_front;
    const struct vec2 ray = vec2_unit(sighting->sensor);
    const int hidden = !sighting->edges[LEFT_EDGE].open + !sighting->edges[RIGHT_EDGE].open;
    const double variance = square(EXTREME_SD_M) + 4 * (square(now->sloping_m) + square(was->sloping_m)) +
                            square(now->rough_m) + square(was->rough_m) +
                            square(now->height_m - was->height_m) +
                            hidden * square(sighting->cluster.major_m);
    struct fix fix = {0};
    fix_add(&fix, ray, vec2_dot((struct vec2){now->x - was->x, now->y - was->y}, ray), 1 / variance);
    return fix;
}

/* If the line between the outermost returns is as it was, they are the same two corners. That too needs no
 * search, and it is all that a long flank close beside the bike shows of its speed. */
static struct fix fix_by_chord(const struct track *track, const struct sighting *sighting)
{
    struct fix fix = {0};
    struct vec2 moved[EDGES];
    for (int side = 0; side < EDGES; side++) {
        const struct mark *was = track->silhouette.marks[side];
        const struct edge *now = &sighting->edges[side];
        if (!was->open || !now->open)
            return fix;
        moved[side] = (struct vec2){now->at.x - was->x, now->at.y - was->y};
    }
    const struct vec2 change = vec2_sub(moved[LEFT_EDGE], moved[RIGHT_EDGE]);
    fix_add(&fix, track->forward, vec2_dot(vec2_add(moved[LEFT_EDGE], moved[RIGHT_EDGE]), track->forward) / 2,
            1 / (square(EXTREME_SD_M) + vec2_dot(change, change)));
    return fix;
}

static void add_corners(struct registration *r, const struct track *track, const struct sighting *sighting,
                        const struct fix *predicted)
{
    const struct fix known = fix_sum(r->fix, *predicted);
    const struct vec2 ray =
        frame2_inward((struct frame2){.forward = track->forward}, vec2_unit(sighting->sensor));
    const double width_m =
        fabs(ray.y) * track->shape.seen_m[ALONG] + fabs(ray.x) * track->shape.seen_m[ACROSS];
    r->fix = fix_sum(
        r->fix, silhouette_register(&track->silhouette, sighting, fix_place(&known), width_m, &r->edges));
}

static void add_surfaces(struct registration *r, const struct track *track, const struct sighting *sighting,
                         const struct fix *predicted, double dt_s, bool vector)
{
    const struct fix known = fix_sum(r->fix, *predicted);
    const double turn_sd_rad = TURN_SD_RAD + sqrt(track_turn_radps(track).variance) * dt_s;
    r->icp = icp_register(&track->outline, sighting, &known, turn_sd_rad, vector);
    r->fix = fix_sum(r->fix, r->icp.fix);
    if (r->icp.turn_information < 1)
        return;
    /* The prediction, by which the outline was turned and the search was held, must not count twice. */
    const double variance = 1 / r->icp.turn_information;
    r->turn_radps = (struct gaussian){track_turn_radps(track).mean +
                                          r->icp.turn_rad * (1 + variance / square(turn_sd_rad)) / dt_s,
                                      (2 * variance + square(TURN_SD_RAD)) / square(dt_s)};
}

/* Corners come before surfaces, since they cannot be led astray by a poor start. */
struct registration register_returns(const struct track *track, const struct sighting *sighting,
                                     const struct track_settings *settings, double dt_s, bool vector)
{
    const bool walks = shape_on_foot(&track->shape) && (track->moving || track->has_moved) &&
                       cluster_length_m(&sighting->cluster) < WIDEST_SLIM_M;
    const bool by_mean = walks || (!settings->tracking_point && !settings->model_free);
    struct registration r = {
        .fix = fix_by_mean(track, sighting, by_mean), .turn_radps = {0, INFINITY}, .by_mean = by_mean};
    r.place = fix_place(&r.fix);
    if (by_mean)
        return r;
    const struct fix predicted = fix_by_prediction(track, sighting);
    r.fix = fix_sum(r.fix, fix_by_front(track, sighting));
    if (sighting->range_m < track->shape.seen_m[ALONG])
        r.fix = fix_sum(r.fix, fix_by_chord(track, sighting));
    if (settings->tracking_point)
        add_corners(&r, track, sighting, &predicted);
    if (settings->model_free)
        add_surfaces(&r, track, sighting, &predicted, dt_s, vector);
    /* Leaning on a prediction that is still wrong would bear it out. */
    const struct fix known = track->sightings < UNPROVEN_SIGHTINGS ? r.fix : fix_sum(r.fix, predicted);
    r.place = fix_place(&known);
    return r;
}
