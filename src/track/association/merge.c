#include "track/association/merge.h"

#include "track/association/nearby.h"
#include "track/association/parting.h"
#include "track/register.h"

enum { MOST_NEARBY = 128 };

#define SAME_SPEED_MPS 0.6 /* between two parts of a body that turns */
#define SAME_SPEED_SHARE 0.08
#define SAME_SPEED_SD 2.5
#define WITHIN_M 0.2F
#define CAR_GAP_M 2.0F   /* between the parts of a car that show: a bumper and a pillar, or two wheels */
#define TRUCK_GAP_M 4.0F /* and of a truck, whose flank is seen at a grazing angle */
#define HELMET_M 1.85F   /* the top of a rider's */

/* Between a lost track and its successor. */
#define OVERLAP_S 0.5F /* for which the old one may have lived on scraps */
#define STRAYED_ALONG_M 1.0
#define STRAYED_ACROSS_M 0.4
#define STRAYED_SPEED_SHARE 0.5

static bool same_velocity(const struct track *a, const struct track *b)
{
    const struct vec2 difference = vec2_sub(track_velocity(a), track_velocity(b)),
                      axis = vec2_unit(difference);
    const double variance = imm_variance(&a->filter.mixed, IMM_VELOCITY, axis) +
                            imm_variance(&b->filter.mixed, IMM_VELOCITY, axis);
    return vec2_dot(difference, difference) <
           square(SAME_SPEED_MPS + SAME_SPEED_SHARE * track_speed_mps(a)) + square(SAME_SPEED_SD) * variance;
}

/* What has been seen of `other`, about the keeper's tracking point and along its axes. */
static struct bounds seen_from(const struct track *keeper, const struct track *other)
{
    const struct bounds *seen = &other->seen;
    const struct vec2 middle = vec2_add(vec2_sub(track_point(other, 0), track_point(keeper, 0)),
                                        track_outward(other, (seen->low[ALONG] + seen->high[ALONG]) / 2,
                                                      (seen->low[ACROSS] + seen->high[ACROSS]) / 2));
    struct bounds out;
    for (int axis = 0; axis < AXES; axis++) {
        const struct vec2 direction = track_axis(keeper, axis);
        double half_m = 0;
        for (int own = 0; own < AXES; own++)
            half_m +=
                fabs(vec2_dot(track_axis(other, own), direction)) * (seen->high[own] - seen->low[own]) / 2;
        out.low[axis] = (float)(vec2_dot(middle, direction) - half_m);
        out.high[axis] = (float)(vec2_dot(middle, direction) + half_m);
    }
    return out;
}

static struct bounds united(struct bounds a, const struct bounds *b)
{
    for (int axis = 0; axis < AXES; axis++) {
        a.low[axis] = min_float(a.low[axis], b->low[axis]);
        a.high[axis] = max_float(a.high[axis], b->high[axis]);
    }
    return a;
}

static bool holds_middle(const struct bounds *body, const struct bounds *part, float margin_m)
{
    for (int axis = 0; axis < AXES; axis++) {
        const float middle_m = (part->low[axis] + part->high[axis]) / 2;
        if (middle_m < body->low[axis] - margin_m || middle_m > body->high[axis] + margin_m)
            return false;
    }
    return true;
}

static bool may_be_person(const struct track *track)
{
    return shape_surely_slim(&track->shape) || (track->moves > 0 && !shape_is_vehicle(&track->shape));
}

/* Far off, the rings that would show a truck's height pass over it, and its flank gives a few returns well
 * behind its front. They are higher than a rider, and have not the width of a second vehicle. */
static bool may_be_flank(const struct track *keeper, const struct track *other)
{
    return min_float(keeper->shape.height_m, other->shape.height_m) > HELMET_M &&
           keeper->shape.seen_m[ACROSS] > WIDEST_SLIM_M && other->shape.seen_m[ACROSS] < WIDEST_SLIM_M / 2;
}

/* Whether two things that lie apart, and keep pace, make one road user of a possible size. */
static bool could_be_one(const struct track *keeper, const struct track *other, const struct bounds *part)
{
    const struct bounds all = united(keeper->seen, part);
    const float length_m = all.high[ALONG] - all.low[ALONG], width_m = all.high[ACROSS] - all.low[ACROSS];
    const float gap_m =
        max_float(part->low[ALONG] - keeper->seen.high[ALONG], keeper->seen.low[ALONG] - part->high[ALONG]);
    if (track_stands(keeper) || track_stands(other))
        return gap_m < 2 * GRID_PITCH_M && length_m < LONGEST_CAR_M && width_m < WIDEST_CAR_M &&
               !may_be_person(keeper) && !may_be_person(other);
    const bool brisk = track_speed_mps(keeper) > BRISK_MPS;
    /* Something low that keeps up with a figure, at speed, is the bonnet of the car whose cabin that is. */
    const bool bonnet = brisk && min_float(keeper->shape.height_m, other->shape.height_m) < 1;
    if (!bonnet && (shape_surely_slim(&keeper->shape) || shape_surely_slim(&other->shape) ||
                    (shape_is_figure(&keeper->shape) && shape_is_figure(&other->shape))))
        return length_m < LONGEST_SLIM_M - GRID_PITCH_M && width_m < WIDEST_SLIM_M - GRID_PITCH_M &&
               (brisk || min_float(keeper->shape.height_m, other->shape.height_m) < 1);
    if (!brisk && !shape_surely_vehicle(&keeper->shape))
        return false;
    if (max_float(keeper->shape.height_m, other->shape.height_m) > TALLEST_CAR_M ||
        may_be_flank(keeper, other))
        return length_m < LONGEST_BODY_M && width_m < WIDEST_BODY_M &&
               gap_m < (shape_surely_vehicle(&other->shape) && other->shape.seen_m[ACROSS] > WIDEST_SLIM_M
                            ? CAR_GAP_M
                            : TRUCK_GAP_M);
    return length_m < LONGEST_CAR_M && width_m < WIDEST_CAR_M && gap_m < CAR_GAP_M;
}

static void take_over(struct track *keeper, struct track *other, const struct bounds *part)
{
    if (other->id && (!keeper->id || other->age_s > keeper->age_s))
        keeper->id = other->id;
    if (other->has_moved && !keeper->has_moved) {
        keeper->has_moved = true;
        keeper->travelled_m = other->travelled_m;
    }
    if (other->moves > keeper->moves && other->moving) {
        memcpy(keeper->sums, other->sums, sizeof keeper->sums);
        keeper->exists = other->exists, keeper->moves = other->moves, keeper->moving = true;
    }
    keeper->listed |= other->listed;
    keeper->age_s = max_float(keeper->age_s, other->age_s);
    if (other->unseen_s == 0)
        keeper->seen = united(keeper->seen, part);
    other->ended = true;
}

/* What comes out of hiding looks unlike its last glimpse, which also bent its course, so it may start a new
 * track. That one is the same road user if it goes much the same way, where there is no room for both. */
static bool succeeds(const struct track *young, const struct track *lost)
{
    if (!young->moving || !lost->moving || !lost->id || lost->unseen_s == 0 ||
        young->age_s > lost->unseen_s + OVERLAP_S || young->age_s > lost->age_s)
        return false;
    const double speed_mps = track_speed_mps(young);
    if (speed_mps < BRISK_MPS ||
        vec2_norm(vec2_sub(track_velocity(young), track_velocity(lost))) > STRAYED_SPEED_SHARE * speed_mps)
        return false;
    const struct vec2 apart = vec2_sub(track_centre(lost), track_centre(young));
    for (int axis = 0; axis < AXES; axis++)
        if (fabs(vec2_dot(apart, track_axis(young, axis))) >
            (young->shape.size_m[axis] + lost->shape.size_m[axis]) / 2 +
                (axis == ALONG ? STRAYED_ALONG_M : STRAYED_ACROSS_M))
            return false;
    return true;
}

/* A ring that slides along a flank has a speed of its own. But nothing else goes a vehicle's way inside it.
 */
static bool rides_within(const struct track *keeper, const struct track *other)
{
    if (!keeper->moving || keeper->sightings <= UNPROVEN_SIGHTINGS || !shape_surely_vehicle(&keeper->shape))
        return false;
    const struct bounds part = seen_from(keeper, other), body = track_body(keeper);
    return holds_middle(&body, &part, WITHIN_M) &&
           vec2_dot(track_velocity(other), track_velocity(keeper)) > 0 &&
           other->shape.height_m > keeper->shape.height_m - GRID_PITCH_M && !shape_surely_slim(&other->shape);
}

/* Something small that enters free space is no part of what has long stood there. */
static bool steps_out(const struct track *keeper, const struct track *other)
{
    return keeper->on_scenery && track_stands(keeper) && 2 * other->sums[FEATURE_ENTERED] > 1 &&
           other->shape.seen_m[ALONG] < WIDEST_SLIM_M && other->shape.low_m < WINDOW_M;
}

static void merge_pair(struct track *keeper, struct track *other, const struct virtual_scan *scans)
{
    if (succeeds(keeper, other)) {
        take_over(keeper, other, &other->seen);
        return;
    }
    if (rides_within(keeper, other)) {
        const struct bounds part = seen_from(keeper, other);
        take_over(keeper, other, &part);
        return;
    }
    /* A road user passes close by many things, and is a part of none. */
    if (!same_velocity(keeper, other) || (other->has_moved && !keeper->has_moved && !keeper->moving &&
                                          (other->moving || shape_surely_slim(&other->shape))))
        return;
    if (steps_out(keeper, other))
        return;
    /* The post of a barrier must not replace its arm, while that lies between two rings. */
    if (other->unseen_s > 0 && track_stands(other) && other->shape.seen_m[ALONG] > LONGEST_CAR_M &&
        2 * cluster_length_m(&keeper->last) < other->shape.seen_m[ALONG])
        return;
    if (other->unseen_s == 0 && shape_is_figure(&other->shape) && shape_surely_vehicle(&keeper->shape) &&
        shape_may_be_pack(&keeper->shape))
        return;
    const struct bounds part = seen_from(keeper, other), body = track_body(keeper);
    const struct bounds keeper_part = seen_from(other, keeper), other_body = track_body(other);
    /* People walk shoulder to shoulder, and riders overlap a car's guessed length. */
    const float margin_m = shape_surely_slim(&other->shape) ? 0 : WITHIN_M;
    if (!holds_middle(&body, &part, margin_m) && !holds_middle(&other_body, &keeper_part, margin_m) &&
        !could_be_one(keeper, other, &part))
        return;
    const struct vec2 between = vec2_scale(vec2_add(keeper->last_mean, other->last_mean), 1.0 / 2);
    if (other->unseen_s > 0 || keeper->shape.height_m > TALLEST_CAR_M ||
        !parted_at(scans, between, keeper->ground_z))
        take_over(keeper, other, &part);
}

/* A track that has seen its body twice has a velocity, and one that sees more of it the better. */
static int standing_of(const struct track *track)
{
    return track->unseen_s > 0    ? 0
           : track->sightings < 2 ? 1
                                  : track->last.points * min_int(track->sightings, 6);
}

void merge_tracks(struct track *tracks, int count, const struct virtual_scan *scans)
{
    struct nearby nearby;
    nearby_clear(&nearby);
    for (int i = 0; i < count; i++)
        if (tracks[i].sightings >= 2 && !tracks[i].ended)
            nearby_add(&nearby, i, (float)tracks[i].filter.mixed.mean[0],
                       (float)tracks[i].filter.mixed.mean[1]);
    for (int i = 0; i < count; i++) {
        struct track *keeper = &tracks[i];
        if (keeper->ended || standing_of(keeper) < 2)
            continue;
        const struct vec2 point = track_point(keeper, 0);
        const float reach_m = keeper->shape.size_m[ALONG] +
                              (keeper->shape.height_m > HELMET_M ? 2 * TRUCK_GAP_M : CAR_GAP_M + 1);
        int16_t found[MOST_NEARBY];
        const int neighbours =
            nearby_find(&nearby, (float)point.x, (float)point.y, reach_m, found, MOST_NEARBY);
        for (int j = 0; j < neighbours; j++) {
            struct track *other = &tracks[found[j]];
            const int lead = standing_of(keeper) - standing_of(other);
            if (!other->ended && (lead > 0 || (lead == 0 && found[j] > i)) &&
                vec2_norm(vec2_sub(imm_vector(&other->filter.mixed, IMM_POSITION), point)) < reach_m)
                merge_pair(keeper, other, scans);
        }
    }
}
