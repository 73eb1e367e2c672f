#include "track/duplicates.h"

#include "track/registration/nearby.h"

enum { MOST_NEARBY = 128 };

static bool same_velocity(const struct track *a, const struct track *b)
{
    const struct vec2 difference = {a->filter.state[KALMAN_VX] - b->filter.state[KALMAN_VX],
                                    a->filter.state[KALMAN_VY] - b->filter.state[KALMAN_VY]};
    const double variance = kalman_variance(&a->filter, KALMAN_VX, a->forward) +
                            kalman_variance(&b->filter, KALMAN_VX, a->forward);
    return vec2_dot(difference, difference) < 1 + 6 * variance;
}

static bool opposed(const struct track *a, const struct track *b)
{
    const double *u = a->filter.state, *v = b->filter.state;
    return b->confirmed && u[KALMAN_VX] * v[KALMAN_VX] + u[KALMAN_VY] * v[KALMAN_VY] < -4;
}

static bool one_object(const struct track *keeper, const struct track *other)
{
    const struct vec2 apart =
        vec2_sub(kalman_position(&other->filter, 0), kalman_position(&keeper->filter, 0));
    if (track_on_foot(keeper))
        return vec2_dot(apart, apart) < square(0.3) && same_velocity(keeper, other);
    const double along_m = fabs(vec2_dot(apart, keeper->forward)),
                 across_m = fabs(vec2_dot(apart, vec2_left(keeper->forward)));
    const float *size_m = keeper->shape.size_m, *other_m = other->shape.size_m;
    if (along_m < size_m[ALONG] / 2 && across_m < size_m[ACROSS] / 2)
        return same_velocity(keeper, other) ||
               (!opposed(keeper, other) && (!track_on_foot(other) || other->age_s < 1));
    /* Nobody follows within a tenth of a second; in a queue, though, boxes of guessed length may overlap. */
    const double least_gap_m = fmin(0.12 * kalman_speed_mps(&keeper->filter) - 0.8, 1.5);
    return along_m < (size_m[ALONG] + other_m[ALONG]) / 2 + least_gap_m &&
           across_m < 0.4 * (size_m[ACROSS] + other_m[ACROSS]) && same_velocity(keeper, other);
}

/* Stretches the keeper over the part of the other that has been seen. */
static void take_in(struct track *keeper, struct track *other)
{
    other->ended = true;
    if (other->unseen_s > 0 || track_on_foot(keeper) || !same_velocity(keeper, other))
        return;
    struct vec2 seen = kalman_position(&other->filter, 0);
    seen = (struct vec2){seen.x + other->appearance.offset_x, seen.y + other->appearance.offset_y};
    const double along_m = vec2_dot(vec2_sub(seen, kalman_position(&keeper->filter, 0)), keeper->forward);
    const float length_m = keeper->shape.size_m[ALONG];
    const float growth_m =
        min_float((float)fabs(along_m) + other->shape.seen_m[ALONG] / 2 - length_m / 2, 19 - length_m);
    if (growth_m <= 0 || !other->confirmed)
        return;
    keeper->shape.seen_m[ALONG] = keeper->shape.size_m[ALONG] = length_m + growth_m;
    keeper->anchors[ALONG] = ANCHOR_NONE;
    track_shift(keeper, keeper->forward, copysign(growth_m / 2, along_m));
}

/* In a sharp turn a track may be left holding scraps of its vehicle, while the body starts a new one. */
static bool left_behind(const struct track *older, const struct track *newer)
{
    const struct vec2 apart =
        vec2_sub(kalman_position(&newer->filter, 0), kalman_position(&older->filter, 0));
    return shape_surely_vehicle(&older->shape) && shape_surely_vehicle(&newer->shape) && newer->score > 2 &&
           newer->age_s < 1 && newer->unseen_s == 0 &&
           older->appearance.points * 4 < newer->appearance.points &&
           vec2_dot(apart, apart) < square(older->shape.size_m[ALONG] * 0.6);
}

static void succeed(struct track *older, struct track *newer)
{
    newer->id = older->id ? older->id : newer->id;
    newer->age_s = older->age_s;
    newer->mature |= older->mature;
    newer->confirmed = older->ended = true;
}

static void merge_pair(struct track *older, struct track *newer)
{
    if (!older->ended && !newer->ended && left_behind(older, newer))
        succeed(older, newer);
    if (older->ended || newer->ended ||
        !(one_object(older, newer) || (newer->confirmed && one_object(newer, older))))
        return;
    const bool coasted = newer->confirmed && older->unseen_s > newer->unseen_s + 0.15F;
    const bool first_corner = newer->confirmed && track_on_foot(older) && !track_on_foot(newer);
    if (coasted && newer->age_s <= older->unseen_s + 0.5F)
        succeed(older, newer); /* the object was found again beside where its track had got to */
    else if (coasted || first_corner)
        older->ended =
            true; /* it ran into something that was there all along, or was only part of a vehicle */
    else if (newer->confirmed || older->unseen_s == 0)
        take_in(older, newer);
}

void duplicates_merge(struct track *tracks, int count)
{
    struct nearby nearby;
    nearby_clear(&nearby);
    for (int i = 0; i < count; i++)
        nearby_add(&nearby, i, (float)tracks[i].filter.state[KALMAN_X],
                   (float)tracks[i].filter.state[KALMAN_Y]);
    for (int i = 0; i < count; i++) {
        struct track *track = &tracks[i];
        int16_t found[MOST_NEARBY];
        const float reach_m = track_on_foot(track) ? 3 : track->shape.size_m[ALONG] / 2 + 6;
        const int neighbours =
            track->confirmed ? nearby_find(&nearby, (float)track->filter.state[KALMAN_X],
                                           (float)track->filter.state[KALMAN_Y], reach_m, found, MOST_NEARBY)
                             : 0;
        for (int j = 0; j < neighbours; j++) {
            struct track *other = &tracks[found[j]];
            if (other != track && (!other->confirmed || other->age_s < track->age_s ||
                                   (other->age_s == track->age_s && found[j] > i)))
                merge_pair(track, other);
        }
    }
}
