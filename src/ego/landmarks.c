#include "ego/landmarks.h"

#include <cglm/struct/vec3.h>

/* The space that traffic can fill. It widens with distance, for bends and for changes of grade. */
#define TRAFFIC_HEIGHT_M 4.2F
#define TRAFFIC_HEIGHT_PER_M 0.03F
#define TRAFFIC_ASIDE_M 13.0F /* three lanes, and the vehicle in the third */
#define TRAFFIC_ASIDE_PER_M 0.15F

#define UPRIGHT_NOISE_M 0.06F /* three times that of a range */
#define UPRIGHT_RUN 0.7F      /* in range, for each metre that a surface rises */
#define FACING_SPAN_M 0.2F    /* long enough that 2 cm of noise does not turn a surface */
#define FACING_TANGENT 0.6F
#define CLEAR_BEHIND_M 0.5F

/* Half the width of what is slender. A post is narrower than any rider, and a pillar than any van. */
#define POST_REACH_M 0.22F
#define PILLAR_REACH_M 0.6F
#define PILLAR_HEIGHT_M 2.3F
#define PILLAR_SEEN_M 1.5F
#define FOOT_M 0.3F

#define LEAST_UP 0.5F /* the cosine of the steepest lean that is followed */

static vec3s inward(struct quat world_from_lidar, struct vec3 direction)
{
    const struct vec3 v = quat_rotate(quat_inverse(world_from_lidar), direction);
    return (vec3s){{(float)v.x, (float)v.y, (float)v.z}};
}

/* up is in the LiDAR's frame, and step_rad has the sign of the rotor's turning. */
static void find_slants(struct landmark_view *view, vec3s up, float step_rad)
{
    const struct sweep *sweep = view->sweep;
    const float per_step = 1 / (copysignf(max_float(fabsf(up.z), LEAST_UP), up.z) * step_rad);
    for (int first = 0; first < sweep->columns; first += LANDMARK_SLANT_COLUMNS) {
        const float azimuth_rad =
            sweep->azimuth_rad[min_int(first + LANDMARK_SLANT_COLUMNS / 2, sweep->columns - 1)];
        view->slant[first / LANDMARK_SLANT_COLUMNS] =
            (up.y * cosf(azimuth_rad) - up.x * sinf(azimuth_rad)) * per_step;
    }
}

void landmark_view_set(struct landmark_view *view, const struct sweep *sweep, struct quat world_from_lidar,
                       struct vec3 ahead, double lidar_height_m)
{
    const struct vec3 left =
        vec3_scale((struct vec3){-ahead.y, ahead.x, 0}, 1 / fmax(hypot(ahead.x, ahead.y), 1e-9));
    view->sweep = sweep;
    view->ahead = inward(world_from_lidar, ahead);
    view->left = inward(world_from_lidar, left);
    view->up = inward(world_from_lidar, vec3_cross(ahead, left));
    view->lidar_height_m = (float)lidar_height_m;

    const int echoes = sweep->columns * sweep->azimuth_step_rad > 3 * M_PI ? 2 : 1;
    view->firing_pixels = echoes * sweep->stride;
    const double turned_rad = wrap_angle(sweep->azimuth_rad[sweep->columns / 8] - sweep->azimuth_rad[0]);
    const double step_rad = copysign(fmax(sweep->azimuth_step_rad, 1e-4), turned_rad);
    for (int ring = 0; ring + 1 < sweep->rings; ring++) {
        const double apart_rad = sweep->azimuth_offset_rad[ring] - sweep->azimuth_offset_rad[ring + 1];
        view->to_next_ring[ring] = 1 + (int)lround(apart_rad / step_rad) * view->firing_pixels;
    }
    find_slants(view, inward(world_from_lidar, (struct vec3){0, 0, 1}), (float)step_rad);
}

/* 0 without an echo, and beyond the sweep's ends. */
static float range_at(const struct sweep *sweep, int pixel)
{
    return pixel >= 0 && pixel < sweep_pixels(sweep) ? max_float(sweep->range_m[pixel], 0) : 0;
}

/* Along the road's axes: x ahead and y to the left of the LiDAR, and z above the road. */
struct echo {
    int pixel, ring; /* the pixel is -1 for none */
    float range_m;
    vec3s at;
};

static inline struct echo echo_at(const struct landmark_view *view, int pixel)
{
    const struct sweep *sweep = view->sweep;
    const vec3s point = sweep_point(sweep, pixel);
    return (struct echo){pixel,
                         pixel % sweep->stride,
                         sweep->range_m[pixel],
                         {{glms_vec3_dot(view->ahead, point), glms_vec3_dot(view->left, point),
                           glms_vec3_dot(view->up, point) + view->lidar_height_m}}};
}

/* The pixel in the next ring up (way 1) or down (-1), or -1 when there is no such ring. */
static inline int next_ring(const struct landmark_view *view, const struct echo *echo, int way)
{
    const int ring = echo->ring + way;
    if (ring < 0 || ring >= view->sweep->rings)
        return -1;
    const float *elevation_rad = view->sweep->elevation_rad;
    const float slant = view->slant[echo->pixel / view->sweep->stride / LANDMARK_SLANT_COLUMNS];
    /* Rounded apart, so that the errors do not add up on the way up a post. */
    const int firings =
        floor_int(slant * elevation_rad[ring] + 0.5F) - floor_int(slant * elevation_rad[echo->ring] + 0.5F);
    return echo->pixel + firings * view->firing_pixels +
           (way > 0 ? view->to_next_ring[ring - 1] : -view->to_next_ring[ring]);
}

/* The echo there, unless the two do not lie on one upright surface. */
static inline struct echo climb(const struct landmark_view *view, const struct echo *echo, int way)
{
    const int pixel = next_ring(view, echo, way);
    if (range_at(view->sweep, pixel) == 0)
        return (struct echo){.pixel = -1};
    struct echo next = echo_at(view, pixel);
    next.pixel =
        fabsf(next.range_m - echo->range_m) < UPRIGHT_NOISE_M + UPRIGHT_RUN * fabsf(next.at.z - echo->at.z)
            ? pixel
            : -1;
    return next;
}

/* How many pixels on the same ring is about this far across the beam. */
static int pixels_across(const struct landmark_view *view, int pixel, float span_m)
{
    const float firing_m = view->sweep->range_m[pixel] * view->sweep->azimuth_step_rad;
    return view->firing_pixels * max_int((int)(span_m / max_float(firing_m, 0.005F) + 0.5F), 1);
}

static bool faces_along(const struct landmark_view *view, const struct echo *echo, int beside)
{
    const float range_m = range_at(view->sweep, beside);
    if (range_m == 0 || fabsf(range_m - echo->range_m) > CLEAR_BEHIND_M)
        return false;
    const vec3s other = echo_at(view, beside).at;
    return fabsf(other.y - echo->at.y) > FACING_TANGENT * fabsf(other.x - echo->at.x);
}

static bool passes(const struct sweep *sweep, int pixel, int beside)
{
    const float range_m = range_at(sweep, beside);
    return range_m == 0 || range_m > sweep->range_m[pixel] + CLEAR_BEHIND_M;
}

/* Whether the beams get past on both sides. */
static bool is_slender(const struct landmark_view *view, int pixel, float reach_m)
{
    const int step = pixels_across(view, pixel, reach_m);
    return passes(view->sweep, pixel, pixel - step) && passes(view->sweep, pixel, pixel + step);
}

/* The echoes that lie one above another on an upright surface, from `foot` to `top`, by ring. */
struct stack {
    const struct echo *foot, *top;
    struct echo echoes[SWEEP_MAX_RINGS];
};

/* Returns the last echo that way. */
static const struct echo *climb_on(const struct landmark_view *view, struct echo *echo, int way)
{
    for (struct echo next; (next = climb(view, echo, way)).pixel >= 0; echo += way)
        echo[way] = next;
    return echo;
}

/* A wheel has a body over it, and a window's pillar has one under it. A post has neither. */
static bool stands_free(const struct landmark_view *view, const struct stack *stack)
{
    const float foot_m = stack->foot->at.z, top_m = stack->top->at.z;
    const float ring_m = (top_m - foot_m) / (float)max_int(stack->top->ring - stack->foot->ring, 1);
    const bool pillar = top_m > PILLAR_HEIGHT_M && top_m - foot_m > PILLAR_SEEN_M && foot_m < PILLAR_SEEN_M;
    if (!pillar &&
        (foot_m > FOOT_M + ring_m || !passes(view->sweep, stack->top->pixel, next_ring(view, stack->top, 1))))
        return false;
    for (const struct echo *echo = stack->foot; echo <= stack->top; echo++)
        if (echo->at.z > FOOT_M && echo->at.z < PILLAR_HEIGHT_M &&
            !is_slender(view, echo->pixel, pillar ? PILLAR_REACH_M : POST_REACH_M))
            return false;
    return top_m > 2 * FOOT_M;
}

static bool is_upright(const struct landmark_view *view, const struct echo *echo)
{
    return climb(view, echo, 1).pixel >= 0 || climb(view, echo, -1).pixel >= 0;
}

bool landmark_is_upright(const struct landmark_view *view, int pixel)
{
    const struct echo echo = echo_at(view, pixel);
    return is_upright(view, &echo);
}

enum landmark landmark_at(const struct landmark_view *view, int pixel)
{
    const struct echo echo = echo_at(view, pixel);
    if (!is_upright(view, &echo))
        return LANDMARK_NONE;
    const int step = pixels_across(view, pixel, FACING_SPAN_M);
    if (!faces_along(view, &echo, pixel - step) && !faces_along(view, &echo, pixel + step) &&
        !is_slender(view, pixel, PILLAR_REACH_M))
        return LANDMARK_NONE;

    const float distance_m = fabsf(echo.at.x);
    if (fabsf(echo.at.y) > TRAFFIC_ASIDE_M + TRAFFIC_ASIDE_PER_M * distance_m)
        return LANDMARK_FIXED;
    struct stack stack;
    struct echo *own = &stack.echoes[echo.ring];
    *own = echo;
    stack.top = climb_on(view, own, 1);
    /* The topmost echo is left out: it may be on a roof that a truck is passing under. */
    const float ceiling_m = TRAFFIC_HEIGHT_M + TRAFFIC_HEIGHT_PER_M * distance_m;
    if (stack.top > own && stack.top[-1].at.z > ceiling_m)
        return LANDMARK_FIXED;
    stack.foot = climb_on(view, own, -1);
    return stack.top[-1].at.z > ceiling_m || stands_free(view, &stack) ? LANDMARK_FIXED : LANDMARK_DOUBTFUL;
}
