#include "road/ridden/branch.h"

#include "base/plane.h"

enum {
    POINTS_PER_TILE = 1024, /* the newest that are looked at: some 60 passes */
    MOST_HOPS = 2,          /* from the end of one line to another */
    LEAST_ONWARD_POINTS = 5,
};

static const double OTHER_LEVEL_M = 2.5; /* a bridge is higher */
static const double CROSSING_DEG = 45;   /* a line that is more askew belongs to another road */
static const double HOP_M = 5;           /* the line of the opposite lane will do to go on with */

/* The leg of a line that is abreast of a place. */
struct pass {
    int point, way;
    double past_m, offset_m; /* of the place, from the point */
};

static struct vec2 level_position(const struct map_lines *lines, int point)
{
    const struct vec3 at = line_point_position(&lines->points[point]);
    return (struct vec2){at.x, at.y};
}

static struct vec2 leg_from(const struct map_lines *lines, int point, int way)
{
    return vec2_sub(level_position(lines, point + way), level_position(lines, point));
}

/* A place is beside the leg between the two points that lie behind and ahead of it. */
static bool find_pass(const struct map_place *place, int point, struct vec2 forward, struct pass *out)
{
    const struct map_lines *lines = place->lines;
    const struct vec2 here = {place->position.x, place->position.y};
    if (map_lines_step(lines, point, 1) < 0 ||
        fabs(line_point_position(&lines->points[point]).z - place->position.z) > OTHER_LEVEL_M)
        return false;
    const bool first_behind = vec2_dot(vec2_sub(here, level_position(lines, point)), forward) >= 0;
    if (first_behind == (vec2_dot(vec2_sub(here, level_position(lines, point + 1)), forward) >= 0))
        return false;
    const int from = first_behind ? point : point + 1, way = first_behind ? 1 : -1;
    const struct frame2 leg = {level_position(lines, from), vec2_unit(leg_from(lines, from, way))};
    const struct vec2 at = frame2_inward(leg, vec2_sub(here, leg.origin));
    *out = (struct pass){from, way, at.x, at.y};
    return vec2_dot(leg.forward, forward) > cos(radians(CROSSING_DEG));
}

/* Keeps the newest, first. */
static int insert_pass(struct pass passes[MAX_BRANCHES], int count, struct pass pass)
{
    int at = count;
    for (; at > 0 && passes[at - 1].point < pass.point; at--)
        if (at < MAX_BRANCHES)
            passes[at] = passes[at - 1];
    if (at < MAX_BRANCHES)
        passes[at] = pass;
    return min_int(count + 1, MAX_BRANCHES);
}

static int find_passes(const struct map_place *place, double reach_m, struct pass out[MAX_BRANCHES])
{
    const struct map_lines *lines = place->lines;
    const struct vec2 forward = {cos(place->yaw_rad), sin(place->yaw_rad)};
    const struct vec3 at = place->position;
    const double around_m = reach_m + 2 * LINE_STEP_M;
    int count = 0;
    for (int y = tile_of(at.y - around_m); y <= tile_of(at.y + around_m); y++)
        for (int x = tile_of(at.x - around_m); x <= tile_of(at.x + around_m); x++) {
            const int first = map_lines_from_tile(lines, tile_order(x, y));
            const int end =
                min_int(map_lines_from_tile(lines, tile_order(x, y) + 1), first + POINTS_PER_TILE);
            struct pass pass;
            for (int i = first; i < end; i++)
                if (find_pass(place, lines->by_tile[i], forward, &pass) && fabs(pass.offset_m) < reach_m)
                    count = insert_pass(out, count, pass);
        }
    return count;
}

static bool goes_on(const struct map_lines *lines, struct pass pass)
{
    for (int i = 0; i < LEAST_ONWARD_POINTS && pass.point >= 0; i++)
        pass.point = map_lines_step(lines, pass.point, pass.way);
    return pass.point >= 0;
}

/* Where one ride ended, another that was joined to it may go on. */
static bool hop(const struct map_lines *lines, double heading_rad, struct pass *pass)
{
    const struct map_place end = {lines, line_point_position(&lines->points[pass->point]), heading_rad};
    struct pass others[MAX_BRANCHES];
    for (int i = 0, count = find_passes(&end, HOP_M, others); i < count; i++)
        if (goes_on(lines, others[i])) {
            others[i].offset_m += pass->offset_m;
            *pass = others[i];
            return true;
        }
    return false;
}

/* A leg's heading holds at its middle. Beside the line the headings are the same, but the way between them is
 * shorter inside a bend, and longer outside. */
static void follow(const struct map_place *place, struct pass pass, struct branch *out)
{
    const struct map_lines *lines = place->lines;
    double heading_rad = 0, middle_m = 0, end_m = -pass.past_m;
    out->offset_m = (float)pass.offset_m;
    out->count = 0;
    for (int legs = 0, hops = 0; out->count < BRANCH_STEPS && legs < 2 * BRANCH_STEPS; legs++) {
        if (map_lines_step(lines, pass.point, pass.way) < 0) {
            if (hops++ == MOST_HOPS || !hop(lines, place->yaw_rad + heading_rad, &pass))
                break;
            end_m -= pass.past_m;
        }
        const struct vec2 leg = leg_from(lines, pass.point, pass.way);
        const double turn_rad = wrap_angle(atan2(leg.y, leg.x) - place->yaw_rad - heading_rad);
        end_m += vec2_norm(leg) - (legs > 0 ? pass.offset_m * turn_rad : 0);
        const double next_middle_m = end_m - vec2_norm(leg) / 2;
        for (; out->count < BRANCH_STEPS && (out->count == 0 || out->count * BRANCH_STEP_M < next_middle_m);
             out->count++) {
            const double share =
                legs > 0 ? (out->count * BRANCH_STEP_M - middle_m) / (next_middle_m - middle_m) : 1;
            out->heading_rad[out->count] = (float)(heading_rad + share * turn_rad);
        }
        heading_rad += turn_rad;
        middle_m = next_middle_m;
        pass.point += pass.way;
    }
}

int branches_find(const struct map_place *place, double reach_m, struct branch out[MAX_BRANCHES])
{
    struct pass passes[MAX_BRANCHES];
    const int count = find_passes(place, reach_m, passes);
    for (int i = 0; i < count; i++)
        follow(place, passes[i], &out[i]);
    return count;
}

float branch_heading_rad(const struct branch *branch, double along_m)
{
    const int before = (int)(along_m / BRANCH_STEP_M), after = min_int(before + 1, branch->count - 1);
    const float share = (float)(along_m / BRANCH_STEP_M - before);
    return branch->heading_rad[before] + share * (branch->heading_rad[after] - branch->heading_rad[before]);
}
