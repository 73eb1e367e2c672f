#include "track/measure.h"

#include <stdlib.h>

#include "track/heading.h"
#include "track/registration/registration.h"

/* The box's centre along one of its axes. */
struct reading {
    enum anchor anchor;
    double at_m, sd_m;
    double slide_m; /* how far the part being followed may have slid over the body since the last sweep */
};

/* Paper 2's tracking point: the side that faces the LiDAR; from abeam, both ends; failing those, any end in
 * view. */
static enum anchor choose_anchor(const struct side *low, const struct side *high)
{
    if (low->open && low->facing)
        return ANCHOR_LOW;
    if (high->open && high->facing)
        return ANCHOR_HIGH;
    if (low->open && high->open)
        return ANCHOR_MIDDLE;
    return low->open ? ANCHOR_LOW : high->open ? ANCHOR_HIGH : ANCHOR_NONE;
}

/* When the size changes, the side being followed stays where it is. */
static void update_shape(struct track *track, const struct outline *outline, const struct sighting *sighting)
{
    float extent_m[AXES];
    bool whole[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        extent_m[axis] = outline->high[axis].at_m - outline->low[axis].at_m;
        /* What is static may be claimed, but must not make the box grow, or it would creep along a wall. */
        if (sighting->fixed_cells)
            extent_m[axis] = min_float(extent_m[axis], track->shape.size_m[axis]);
        whole[axis] = outline->low[axis].open && outline->high[axis].open && sighting->count >= 5;
    }
    const struct shape before = track->shape;
    const double sigma_mps = sqrt(kalman_variance(&track->filter, KALMAN_VX, track->forward));
    shape_update(&track->shape, extent_m, whole, sighting->top_m);
    shape_classify(&track->shape, (float)(kalman_speed_mps(&track->filter) - sigma_mps));
    double shift_m[AXES] = {0};
    for (int axis = 0; axis < AXES; axis++) {
        if (track->anchors[axis] == ANCHOR_LOW || track->anchors[axis] == ANCHOR_HIGH)
            shift_m[axis] = track->anchors[axis] * (before.size_m[axis] - track->shape.size_m[axis]) / 2.0;
        track_shift(track, track_axis(track, axis), shift_m[axis]);
    }
    icp_move_origin(&track->model, (struct pose2){shift_m[ALONG], shift_m[ACROSS], 0});
}

static struct reading read_mean(const struct track *track, const struct sighting *sighting,
                                const struct outline *outline, int axis)
{
    /* The returns lie on the near side of a body about 0.3 m thick. */
    const struct vec2 direction = track_axis(track, axis), ray = vec2_sub(sighting->mean, sighting->sensor);
    const double at_m =
        vec2_dot(sighting->mean, direction) + 0.1 * vec2_dot(ray, direction) / sighting->range_m;
    const double extent_m = outline->high[axis].at_m - outline->low[axis].at_m;
    return (struct reading){ANCHOR_MIDDLE, at_m, 0.04 + 0.1 / sqrt(sighting->count) + 0.08 * extent_m, 0};
}

/* How far behind a car's bumper a return at some height lies: above the bonnet or the boot it is on the
 * cabin. */
static float setback_m(const struct track *track, enum anchor end, float height_m)
{
    if (track->shape.object_class != PILLION_CAR)
        return 0;
    if (end == ANCHOR_HIGH)
        return 0.8F * (float)clamp((height_m - 0.7F) / 0.5F, 0, 1);
    return 0.25F * (float)clamp((height_m - 0.9F) / 0.5F, 0, 1);
}

static struct reading read_sides(struct track *track, const struct sighting *sighting,
                                 const struct outline *outline, int axis)
{
    const struct side *low = &outline->low[axis], *high = &outline->high[axis];
    const float size_m = track->shape.size_m[axis], slack_m = max_float(size_m - (high->at_m - low->at_m), 0);
    const enum anchor anchor = choose_anchor(low, high);
    /* With few rings on it, the nearest return hops between bumper, bonnet and windscreen. */
    const double sd_m = 0.03 + 0.0007 * sighting->range_m + (axis == ALONG ? 0.9 : 0.4) / sighting->count +
                        (low->open && high->open ? 0.05 * slack_m : 0);
    if (anchor == ANCHOR_NONE)
        return (struct reading){anchor, (low->at_m + high->at_m) / 2, sd_m + 0.1 + 0.7 * slack_m, 0};
    if (anchor == ANCHOR_MIDDLE)
        return (struct reading){anchor, (low->at_m + high->at_m) / 2, sd_m, 0};
    const struct side *side = anchor == ANCHOR_LOW ? low : high;
    struct reading reading = {anchor, side->at_m - anchor * size_m / 2.0,
                              side->facing ? sd_m : 1.2 * sd_m + 0.05 * slack_m, 0};
    /* While a vehicle is still coming into view, either side of it may be the one that grows. */
    if (axis == ACROSS)
        reading.slide_m = max_float(high->at_m - low->at_m - track->shape.seen_m[ACROSS], 0);
    if (axis == ALONG) {
        const float back_m = min_float(setback_m(track, anchor, side->height_m), slack_m);
        reading.at_m += anchor * back_m;
        reading.sd_m += 0.1 * back_m;
        reading.slide_m = fabsf(back_m - track->setback_m) + 0.05 * back_m;
        track->setback_m = back_m;
    }
    return reading;
}

/* No vehicle leaps. A sudden step is another part of it coming into view, and moves the box alone; but the
 * same step twice running is an error in the velocity. */
static void allow_for_jump(struct track *track, const struct sighting *sighting, struct reading reading,
                           int axis)
{
    const struct vec2 direction = track_axis(track, axis);
    const double step_m =
        reading.at_m - vec2_dot(kalman_position(&track->filter, sighting->time_s), direction);
    const double variance = kalman_variance(&track->filter, KALMAN_X, direction) + square(reading.sd_m);
    const bool jump = square(step_m) > 16 * variance && !track_on_foot(track) && track->shape.sightings > 3;
    const bool again = step_m * track->jump_m[axis] > 0;
    if (jump && again)
        kalman_inflate(&track->filter, KALMAN_VX, direction,
                       2 * fmin(fabs(step_m), fabsf(track->jump_m[axis])));
    if (jump) {
        kalman_inflate(&track->filter, KALMAN_X, direction, fabs(step_m));
        track->model.count = 0;
    }
    track->jump_m[axis] = jump ? (float)step_m : 0;
}

static float apply(struct track *track, const struct sighting *sighting, struct reading reading, int axis)
{
    const struct vec2 direction = track_axis(track, axis);
    if (reading.anchor != ANCHOR_NONE && reading.anchor != track->anchors[axis]) {
        /* The new side is where the size says, and the size may be wrong. */
        const int sides_apart =
            track->anchors[axis] == ANCHOR_NONE ? 4 : abs(reading.anchor - track->anchors[axis]);
        kalman_inflate(&track->filter, KALMAN_X, direction, sides_apart * shape_sigma_m(&track->shape, axis));
        track->anchors[axis] = reading.anchor;
    }
    kalman_inflate(&track->filter, KALMAN_X, direction, reading.slide_m);
    allow_for_jump(track, sighting, reading, axis);
    const double normalised_innovation =
        kalman_measure_position(&track->filter, direction, reading.at_m, reading.sd_m, sighting->time_s);
    /* Innovations that keep one sign mean that the driver has begun something which the filter has not caught
     * up with. */
    track->lag[axis] += 0.4F * ((float)clamp(normalised_innovation, -3, 3) - track->lag[axis]);
    if (fabsf(track->lag[axis]) > 0.9F)
        kalman_inflate(&track->filter, KALMAN_VX, direction, 0.8 * (fabsf(track->lag[axis]) - 0.9F));
    return track->jump_m[axis] != 0 ? 3 : (float)fabs(normalised_innovation);
}

static bool register_pose(const struct measurer *measurer, const struct track *track,
                          const struct sighting *sighting, struct pose_fit *fit)
{
    if (track->shape.object_class > PILLION_TRUCK || track->score < 1 || sighting->count < 3)
        return false;
    if (sighting->returns <= SPARSE_RETURNS)
        return measurer->settings.pe_cpd && register_sparse(track, sighting, measurer->vector, fit);
    return measurer->settings.model_free && track->confirmed &&
           register_dense(track, sighting, measurer->vector, fit);
}

/* The rule. A person, on foot or on two wheels, is followed by the mean of the returns, and a vehicle by its
 * sides. Where no side can be followed, the cluster is fitted whole: by PE-CPD if its returns are few, and
 * else by ICP. */
static void choose_readings(const struct measurer *measurer, struct track *track,
                            const struct sighting *sighting, const struct outline *outline,
                            struct reading readings[AXES])
{
    const bool by_sides = measurer->settings.tracking_point && track->shape.object_class <= PILLION_TRUCK;
    for (int axis = 0; axis < AXES; axis++)
        readings[axis] =
            by_sides ? read_sides(track, sighting, outline, axis) : read_mean(track, sighting, outline, axis);
    struct pose_fit fit;
    if ((by_sides && readings[ALONG].anchor != ANCHOR_NONE && readings[ACROSS].anchor != ANCHOR_NONE) ||
        !register_pose(measurer, track, sighting, &fit))
        return;
    for (int axis = 0; axis < AXES; axis++) {
        struct reading *reading = &readings[axis];
        if ((by_sides && reading->anchor != ANCHOR_NONE) || fit.sd_m[axis] > 2 * reading->sd_m)
            continue;
        reading->at_m = vec2_dot((struct vec2){fit.pose.x, fit.pose.y}, track_axis(track, axis));
        reading->sd_m = fmin(reading->sd_m, fit.sd_m[axis]);
    }
}

/* 0 unless the space beyond both sides was in view. */
static float free_extent_m(const struct outline *outline, int axis)
{
    const struct side *low = &outline->low[axis], *high = &outline->high[axis];
    return low->open && high->open ? high->at_m - low->at_m : 0;
}

struct measurement measure(const struct measurer *measurer, struct track *track,
                           const struct sighting *sighting)
{
    heading_update(track, sighting, measurer->settings.model_free);
    struct outline outline = outline_find(sighting, track->forward, measurer->scan, measurer->scans);
    if (heading_is_crosswise(track, &outline)) {
        heading_turn_lengthwise(track);
        outline = outline_find(sighting, track->forward, measurer->scan, measurer->scans);
    }
    update_shape(track, &outline, sighting);

    struct reading readings[AXES];
    choose_readings(measurer, track, sighting, &outline, readings);
    float normalised_innovation = 0;
    for (int axis = 0; axis < AXES; axis++)
        normalised_innovation =
            max_float(normalised_innovation, apply(track, sighting, readings[axis], axis));
    registration_remember(track, sighting, &measurer->settings, measurer->vector);

    return (struct measurement){normalised_innovation, free_extent_m(&outline, ACROSS) > 0.4F,
                                free_extent_m(&outline, ALONG)};
}
