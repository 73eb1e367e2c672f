#include "ego/landmarks.h"

/* The space that traffic can fill. It widens with distance, for bends and for changes of grade. */
#define TRAFFIC_HEIGHT_M 4.2F
#define TRAFFIC_HEIGHT_PER_M 0.03F
#define TRAFFIC_ASIDE_M 13.0F /* three lanes, and the vehicle in the third */
#define TRAFFIC_ASIDE_PER_M 0.15F

#define FACING_SPAN_M 0.2F /* long enough that 2 cm of noise does not turn a surface */
#define FACING_TANGENT 0.6F
#define CLEAR_BEHIND_M 0.5F

/* Half the width of what is slender. A post is narrower than any rider, and a pillar than any van. */
#define POST_REACH_M 0.22F
#define PILLAR_REACH_M 0.6F
#define PILLAR_HEIGHT_M 2.3F
#define PILLAR_SEEN_M 1.5F
#define FOOT_M 0.3F

static vec3s inward(struct quat world_from_lidar, struct vec3 direction)
{
    const struct vec3 v = quat_rotate(quat_inverse(world_from_lidar), direction);
    return (vec3s){{(float)v.x, (float)v.y, (float)v.z}};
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
}

/* 0 without an echo, and beyond the sweep's ends. */
static float range_at(const struct sweep *sweep, int pixel)
{
    return pixel >= 0 && pixel < sweep_pixels(sweep) ? max_float(sweep->range_m[pixel], 0) : 0;
}

static float along(const struct sweep *sweep, int pixel, vec3s axis)
{
    return axis.x * sweep->x[pixel] + axis.y * sweep->y[pixel] + axis.z * sweep->z[pixel];
}

static float height_of(const struct landmark_view *view, int pixel)
{
    return along(view->sweep, pixel, view->up) + view->lidar_height_m;
}

/* The pixel in the next ring up (way 1) or down (-1), or -1 when there is no such ring. */
static int next_ring(const struct landmark_view *view, int pixel, int way)
{
    const int ring = pixel % view->sweep->stride + way;
    if (ring < 0 || ring >= view->sweep->rings)
        return -1;
    return way > 0 ? pixel + view->to_next_ring[ring - 1] : pixel - view->to_next_ring[ring];
}

/* The same, but -1 too unless both lie on one upright surface. */
static int climb(const struct landmark_view *view, int pixel, int way)
{
    const struct sweep *sweep = view->sweep;
    const int next = next_ring(view, pixel, way);
    if (range_at(sweep, next) == 0)
        return -1;
    const float rise_m = fabsf(height_of(view, next) - height_of(view, pixel));
    return fabsf(sweep->range_m[next] - sweep->range_m[pixel]) < 0.06F + 0.7F * rise_m ? next : -1;
}

/* How many pixels on the same ring is about this far across the beam. */
static int pixels_across(const struct landmark_view *view, int pixel, float span_m)
{
    const float firing_m = view->sweep->range_m[pixel] * view->sweep->azimuth_step_rad;
    return view->firing_pixels * max_int((int)(span_m / max_float(firing_m, 0.005F) + 0.5F), 1);
}

static bool faces_along(const struct landmark_view *view, int pixel, int beside)
{
    const struct sweep *sweep = view->sweep;
    const float range_m = range_at(sweep, beside);
    if (range_m == 0 || fabsf(range_m - sweep->range_m[pixel]) > CLEAR_BEHIND_M)
        return false;
    const float across_m = along(sweep, beside, view->left) - along(sweep, pixel, view->left);
    const float along_m = along(sweep, beside, view->ahead) - along(sweep, pixel, view->ahead);
    return fabsf(across_m) > FACING_TANGENT * fabsf(along_m);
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

/* The echoes that lie one above another on an upright surface, lowest first. */
struct stack {
    int count, pixels[SWEEP_MAX_RINGS];
};

static void stack_through(const struct landmark_view *view, int pixel, struct stack *stack)
{
    for (int below; (below = climb(view, pixel, -1)) >= 0;)
        pixel = below;
    for (stack->count = 0; pixel >= 0; pixel = climb(view, pixel, 1))
        stack->pixels[stack->count++] = pixel;
}

/* A wheel has a body over it, and a window's pillar has one under it. A post has neither. */
static bool stands_free(const struct landmark_view *view, const struct stack *stack)
{
    const int top = stack->pixels[stack->count - 1];
    const float foot_m = height_of(view, stack->pixels[0]), top_m = height_of(view, top);
    const float ring_m = (top_m - foot_m) / (float)max_int(stack->count - 1, 1);
    const bool pillar = top_m > PILLAR_HEIGHT_M && top_m - foot_m > PILLAR_SEEN_M && foot_m < PILLAR_SEEN_M;
    if (!pillar && (foot_m > FOOT_M + ring_m || !passes(view->sweep, top, next_ring(view, top, 1))))
        return false;
    for (int i = 0; i < stack->count; i++) {
        const float height_m = height_of(view, stack->pixels[i]);
        if (height_m > FOOT_M && height_m < PILLAR_HEIGHT_M &&
            !is_slender(view, stack->pixels[i], pillar ? PILLAR_REACH_M : POST_REACH_M))
            return false;
    }
    return top_m > 2 * FOOT_M;
}

bool landmark_is_upright(const struct landmark_view *view, int pixel)
{
    return climb(view, pixel, 1) >= 0 || climb(view, pixel, -1) >= 0;
}

enum landmark landmark_at(const struct landmark_view *view, int pixel)
{
    if (!landmark_is_upright(view, pixel))
        return LANDMARK_NONE;
    const int step = pixels_across(view, pixel, FACING_SPAN_M);
    if (!faces_along(view, pixel, pixel - step) && !faces_along(view, pixel, pixel + step) &&
        !is_slender(view, pixel, PILLAR_REACH_M))
        return LANDMARK_NONE;

    const float distance_m = fabsf(along(view->sweep, pixel, view->ahead));
    if (fabsf(along(view->sweep, pixel, view->left)) > TRAFFIC_ASIDE_M + TRAFFIC_ASIDE_PER_M * distance_m)
        return LANDMARK_FIXED;
    struct stack stack;
    stack_through(view, pixel, &stack);
    /* The topmost echo is left out: it may be on a roof that a truck is passing under. */
    const float height_m = height_of(view, stack.pixels[max_int(stack.count - 2, 0)]);
    return height_m > TRAFFIC_HEIGHT_M + TRAFFIC_HEIGHT_PER_M * distance_m || stands_free(view, &stack)
               ? LANDMARK_FIXED
               : LANDMARK_DOUBTFUL;
}
