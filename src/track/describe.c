#include "track/describe.h"

#include "track/motion.h"

struct frame2 bike_frame_of(const struct report_ego *ego, struct vec3 scan_origin)
{
    return frame2_of((struct pose2){ego->x - scan_origin.x, ego->y - scan_origin.y, ego->yaw});
}

static void describe_covariance(const struct kalman *filter, int first, const struct frame2 *bike,
                                float out[3])
{
    const struct vec2 x = bike->forward, y = vec2_left(x);
    const double xx = kalman_variance(filter, first, x), yy = kalman_variance(filter, first, y);
    out[0] = (float)xx;
    out[1] = (float)((kalman_variance(filter, first, (struct vec2){x.x + y.x, x.y + y.y}) - xx - yy) / 2);
    out[2] = (float)yy;
}

struct report_track describe_track(const struct track *track, const struct frame2 *bike)
{
    /* The filter follows a side of the object, and the centre is less certain than that by half the size's
     * doubt. */
    struct kalman filter = track->filter;
    for (int axis = 0; axis < AXES; axis++)
        kalman_inflate(&filter, KALMAN_X, track_axis(track, axis), shape_sigma_m(&track->shape, axis) / 2);
    const struct vec2 position = frame2_inward(*bike, vec2_sub(kalman_position(&filter, 0), bike->origin));
    const struct vec2 velocity =
        frame2_inward(*bike, (struct vec2){filter.state[KALMAN_VX], filter.state[KALMAN_VY]});
    struct report_track out = {
        .id = track->id,
        .object_class = track->shape.object_class,
        .moving = track->moving,
        .coasting = track->unseen_s > 0,
        .x = (float)position.x,
        .y = (float)position.y,
        .vx = (float)velocity.x,
        .vy = (float)velocity.y,
        .heading = (float)wrap_angle(track->heading_rad - frame2_heading(*bike)),
        .length = track->shape.size_m[ALONG],
        .width = track->shape.size_m[ACROSS],
        .height = track->shape.height_m,
        .acceleration = (float)filter.state[KALMAN_ACCELERATION],
        .yaw_rate = (float)filter.state[KALMAN_TURN],
        .confidence = motion_confidence(track),
    };
    describe_covariance(&filter, KALMAN_X, bike, out.position_cov);
    describe_covariance(&filter, KALMAN_VX, bike, out.velocity_cov);
    return out;
}

/* How far a place lies to the left of a line, or 0 where the line does not reach. */
static double left_of(const struct pillion_line *line, struct vec2 place)
{
    for (int i = 0; i + 1 < line->count; i++) {
        const float *from = line->xy[i], *to = line->xy[i + 1];
        if (from[0] <= place.x && place.x < to[0])
            return place.y - from[1] - (to[1] - from[1]) * (place.x - from[0]) / (to[0] - from[0]);
    }
    return 0;
}

bool off_corridor(const struct pillion_line *left, const struct pillion_line *right,
                  const struct frame2 *bike, struct vec2 place)
{
    const struct vec2 local = frame2_inward(*bike, vec2_sub(place, bike->origin));
    return left_of(left, local) > 0 || left_of(right, local) < 0;
}
