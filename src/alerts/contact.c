#include "alerts/contact.h"

enum { STEPS_PER_S = 5 };
static const float STEP_S = 1.0F / STEPS_PER_S;
static const float CORNERING_MPS2 =
    5; /* the hardest that anyone turns in traffic; at half, nobody speeds up */

/* How far a step takes something that accelerates, but does not turn back when it has stopped. */
static float advance_m(float *speed_mps, float acceleration_mps2)
{
    const float before_mps = *speed_mps, after_mps = before_mps + acceleration_mps2 * STEP_S;
    *speed_mps = after_mps * copysignf(1, before_mps) > 0 ? after_mps : copysignf(0, before_mps);
    return (before_mps + *speed_mps) / 2 * STEP_S;
}

/* A rider who speeds up is looking at what lies ahead, so that is counted on for a second only. */
static float bike_acceleration_mps2(const struct bike_future *bike, int steps_done)
{
    return bike->surge_mps2 +
           (steps_done < STEPS_PER_S ? bike->acceleration_mps2 : min_float(bike->acceleration_mps2, 0));
}

static float bike_left_m(const struct bike_future *bike, float t_s)
{
    return copysignf(min_float(bike->sideways_mps * t_s, fabsf(bike->line_m)), bike->line_m) +
           bike->wander_mps * t_s;
}

/* For the small angles of one step. */
static vec2s turned(vec2s v, float angle_rad)
{
    const float c = 1 - angle_rad * angle_rad / 2;
    return (vec2s){{c * v.x - angle_rad * v.y, angle_rad * v.x + c * v.y}};
}

static void straighten(struct other_future *other)
{
    other->manoeuvre = KEEPS_LANE;
    other->facing = other->way = (vec2s){{copysignf(1, other->way.x), 0}};
}

/* A turn ends when its time is up, or square to the road, or in line with it. */
static void steer(struct other_future *other, float run_m, float lane_per_m)
{
    const float limit_per_m = CORNERING_MPS2 / max_float(other->speed_mps * other->speed_mps, 1);
    const float own_rad = glm_clamp(other->curvature_per_m, -limit_per_m, limit_per_m) * run_m *
                          glm_clamp_zo(other->turning_s / STEP_S);
    const float lane_rad = other->manoeuvre == GOES_ITS_WAY ? lane_per_m * run_m * other->way.x : 0;
    const vec2s before = other->way;
    other->way = turned(before, own_rad - lane_rad);
    other->facing = turned(other->facing, own_rad - lane_rad);
    other->turning_s = before.x * other->way.x < 0 ? 0 : other->turning_s - STEP_S;
    if (before.y * other->way.y < 0 && other->curvature_per_m * before.x * before.y < 0 &&
        (other->manoeuvre == GOES_ITS_WAY || before.y * (other->line_m - other->at_m.y) > 0))
        straighten(other);
}

static float step_other(struct other_future *other, float lane_per_m)
{
    const float cornering_mps2 =
        other->turning_s > 0 ? fabsf(other->curvature_per_m) * other->speed_mps * other->speed_mps : 0;
    if (other->speeding_s <= 0 || cornering_mps2 > CORNERING_MPS2 / 2)
        other->acceleration_mps2 = min_float(other->acceleration_mps2, 0);
    other->speeding_s -= STEP_S;
    const float run_m = advance_m(&other->speed_mps, other->acceleration_mps2);
    const vec2s before = other->way;
    if (other->manoeuvre != KEEPS_LANE)
        steer(other, run_m, lane_per_m);
    const vec2s step = glms_vec2_scale(glms_vec2_add(before, other->way), run_m / 2);
    const float to_line_m = other->line_m - other->at_m.y;
    /* The outside of a bend is longer than the lane's line. */
    other->at_m.x += step.x * (1 + glm_clamp(lane_per_m * other->at_m.y, -1, 1));
    other->at_m.y += step.y;
    if (other->manoeuvre == CHANGES_LANE && to_line_m * (to_line_m - step.y) <= 0) {
        other->at_m.y = other->line_m;
        straighten(other);
    }
    return run_m;
}

/* Half the sizes of two boxes. The bike's lies along the lane. */
struct boxes {
    vec2s bike, other;
};

static float reach_m(vec2s half, vec2s facing, vec2s axis)
{
    return half.x * fabsf(glms_vec2_dot(facing, axis)) + half.y * fabsf(glms_vec2_cross(facing, axis));
}

/* The other's centre moves from one place to another, relative to the bike's. By separating axes, finds the
 * share of that move at which the boxes first overlap, negative if they do at its start, and the last axis to
 * close. */
static bool sweep(const struct boxes *boxes, vec2s facing, vec2s from, vec2s to, float *share, vec2s *normal)
{
    const vec2s along = {{1, 0}}, axes[] = {along, {{0, 1}}, facing, {{-facing.y, facing.x}}};
    float enter = -1, leave = 1;
    for (int i = 0; i < COUNT_OF(axes); i++) {
        const float reach = reach_m(boxes->bike, along, axes[i]) + reach_m(boxes->other, facing, axes[i]);
        const float start = glms_vec2_dot(from, axes[i]), sign = copysignf(1, start);
        const float closes = sign * (start - glms_vec2_dot(to, axes[i])), gap = sign * start - reach;
        if (gap > max_float(closes, 0))
            return false;
        if (gap > 0 && gap > enter * closes) {
            enter = gap / closes;
            *normal = glms_vec2_scale(axes[i], sign);
        }
        if (closes != 0)
            leave = min_float(leave, (closes > 0 ? gap + 2 * reach : gap) / closes);
    }
    *share = enter;
    return enter <= leave;
}

/* Most futures of most tracks end here: the other keeps to a strip that the bike never enters, or stays
 * behind. */
static bool stays_clear(const struct boxes *boxes, const struct future *future, float lane_per_m,
                        float horizon_s)
{
    const struct other_future *other = &future->other;
    const bool keeps = other->manoeuvre == KEEPS_LANE;
    const float span_s = horizon_s + STEP_S, diagonal_m = glms_vec2_norm(boxes->other);
    const float run_m = (other->speed_mps + max_float(other->acceleration_mps2, 0) * span_s / 2) * span_s;
    if (future->bike.speed_mps > 0 && other->at_m.x + 2 * run_m + diagonal_m + 2 * boxes->bike.x < 0)
        return true;
    const float turned_m =
        min_float((fabsf(other->curvature_per_m) + fabsf(lane_per_m)) * run_m * run_m / 2, 2 * run_m);
    const float reach = boxes->bike.y + (keeps ? reach_m(boxes->other, other->facing, (vec2s){{0, 1}})
                                               : diagonal_m + turned_m);
    const float aside_m = other->way.y * run_m, wander_m = future->bike.wander_mps * horizon_s,
                line_m = future->bike.line_m;
    return other->at_m.y + min_float(aside_m, 0) - reach > max_float(line_m, 0) + max_float(wander_m, 0) ||
           other->at_m.y + max_float(aside_m, 0) + reach < min_float(line_m, 0) + min_float(wander_m, 0);
}

static enum contact_face face_of(vec2s normal)
{
    return fabsf(normal.y) > fabsf(normal.x) ? FACE_FLANK : normal.x > 0 ? FACE_FRONT : FACE_REAR;
}

bool contact_find(const struct situation *situation, const struct relation *relation,
                  const struct future *future, float horizon_s, struct contact *out)
{
    const struct bike_settings *outline = situation->outline;
    const struct boxes boxes = {
        {{(float)(outline->front_m + outline->rear_m) / 2, (float)situation->settings->path_half_width_m}},
        future->other.half_m};
    if (stays_clear(&boxes, future, relation->curvature_per_m, horizon_s))
        return false;

    struct other_future other = future->other;
    float speed_mps = future->bike.speed_mps, bike_m = (float)(outline->front_m - outline->rear_m) / 2;
    const vec2s start = {{other.at_m.x - bike_m, other.at_m.y}};
    vec2s from = start;
    float approach_m = 0;
    bool arrived = false;
    for (int step = 1; (float)(step - 1) * STEP_S < horizon_s; step++) {
        const float aside_m =
            fabsf(from.y) - boxes.bike.y - reach_m(boxes.other, other.facing, (vec2s){{0, 1}});
        const float run_m = step_other(&other, relation->curvature_per_m);
        bike_m += advance_m(&speed_mps, bike_acceleration_mps2(&future->bike, step - 1));
        const vec2s to = {
            {other.at_m.x - bike_m, other.at_m.y - bike_left_m(&future->bike, (float)step * STEP_S)}};
        arrived |= aside_m <= 0;
        if (!arrived)
            approach_m += run_m * aside_m / max_float(fabsf(to.y - from.y), aside_m);

        float share = 0;
        vec2s normal = from;
        if (sweep(&boxes, other.facing, from, to, &share, &normal)) {
            share = max_float(share, 0); /* it overlapped from the start, or has swung into the bike */
            *out = (struct contact){.t_s = ((float)step - 1 + share) * STEP_S,
                                    .face = face_of(normal),
                                    .way = other.way,
                                    .closing_mps = fabsf(to.x - from.x) / STEP_S,
                                    .closed_m = fabsf(from.x + share * (to.x - from.x) - start.x),
                                    .overlap_m = -aside_m,
                                    .approach_m = approach_m};
            return out->t_s <= horizon_s;
        }
        from = to;
    }
    return false;
}

struct courses contact_courses(const struct relation *relation, const struct future *future)
{
    struct courses courses;
    struct other_future other = future->other;
    float speed_mps = future->bike.speed_mps, bike_m = 0;
    for (int second = 0; second < FORECAST_SECONDS; second++) {
        for (int step = 0; step < STEPS_PER_S; step++) {
            step_other(&other, relation->curvature_per_m);
            bike_m += advance_m(&speed_mps, bike_acceleration_mps2(&future->bike, second * STEPS_PER_S));
        }
        courses.other_m[second] = other.at_m;
        courses.bike_m[second] = (vec2s){{bike_m, bike_left_m(&future->bike, (float)second + 1)}};
    }
    return courses;
}
