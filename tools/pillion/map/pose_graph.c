/* The unknowns are not the poses but a twist at each joint of the chain, in standard deviations, which moves
 * everything after it. The odometry's term is then the identity, and a loop sees the sum of the twists
 * between its ends. So the normal equations can be applied with running sums, and conjugate gradients solve
 * them with no sparse matrix. */
#include "tools/pillion/map/pose_graph.h"

#include <stdlib.h>
#include <string.h>

enum { ROUNDS = 5, MAX_ITERATIONS = 1500 };
static const double LOOP_SD_M = 0.01, LOOP_SD_RAD = 5e-4, LEVEL_TURN_SHARE = 0.3;

struct twist {
    struct vec3 turn, shift;
};

enum { BENT, STEP, RESIDUAL, DIRECTION, IMAGE, SUMS, VECTORS };

struct graph {
    struct graph_node *nodes;
    struct graph_loop *loops;
    int node_count, loop_count;
    bool level;
    struct twist *vectors[VECTORS];
};

/* a + scale * b */
static struct twist twist_add(struct twist a, double scale, struct twist b)
{
    return (struct twist){vec3_add(a.turn, vec3_scale(b.turn, scale)),
                          vec3_add(a.shift, vec3_scale(b.shift, scale))};
}

/* From standard deviations to radians and metres. */
static struct twist joint_scaled(const struct graph *graph, int joint, struct twist t)
{
    const struct graph_node *node = &graph->nodes[joint];
    const double tilt = graph->level ? LEVEL_TURN_SHARE : 1;
    return (struct twist){
        vec3_scale((struct vec3){t.turn.x * tilt, t.turn.y * tilt, t.turn.z}, node->turn_sd_rad),
        vec3_scale(t.shift, node->shift_sd_m)};
}

/* The same motion, given about a point that is further by offset. */
static struct twist motion_about(struct twist t, struct vec3 offset)
{
    return (struct twist){t.turn, vec3_add(t.shift, vec3_cross(t.turn, offset))};
}

/* The transpose of motion_about. */
static struct twist load_about(struct twist t, struct vec3 offset)
{
    return (struct twist){vec3_add(t.turn, vec3_cross(offset, t.shift)), t.shift};
}

/* Adds the pull of a loop that is open by gap to the differences whose running sum loads each joint. */
static void pull(const struct graph *graph, const struct graph_loop *loop, struct twist gap,
                 struct twist *out)
{
    const struct twist weighed = {vec3_scale(gap.turn, 1 / square(LOOP_SD_RAD)),
                                  vec3_scale(gap.shift, 1 / square(LOOP_SD_M))};
    const struct twist load = load_about(weighed, graph->nodes[loop->later].pose.position);
    out[loop->later] = twist_add(out[loop->later], 1, load);
    out[loop->earlier] = twist_add(out[loop->earlier], -1, load);
}

/* Turns the pulls in loads into each joint's share, and adds sign times own. */
static void spread_pulls(const struct graph *graph, struct twist *loads, double sign, const struct twist *own)
{
    struct twist sum = {0};
    for (int i = graph->node_count - 1; i > 0; i--) {
        sum = twist_add(sum, 1, loads[i]);
        const struct twist at_joint = load_about(sum, vec3_scale(graph->nodes[i].pose.position, -1));
        loads[i] = twist_add(joint_scaled(graph, i, at_joint), sign, own[i]);
    }
    loads[0] = (struct twist){0};
}

static void apply_normal_matrix(const struct graph *graph, const struct twist *in, struct twist *out)
{
    struct twist *sums = graph->vectors[SUMS];
    for (int i = 1; i < graph->node_count; i++) {
        const struct vec3 to_origin = vec3_scale(graph->nodes[i].pose.position, -1);
        sums[i] = twist_add(sums[i - 1], 1, motion_about(joint_scaled(graph, i, in[i]), to_origin));
    }
    memset(out, 0, sizeof *out * (size_t)graph->node_count);
    for (const struct graph_loop *loop = graph->loops; loop < graph->loops + graph->loop_count; loop++) {
        const struct twist between = twist_add(sums[loop->later], -1, sums[loop->earlier]);
        pull(graph, loop, motion_about(between, graph->nodes[loop->later].pose.position), out);
    }
    spread_pulls(graph, out, 1, in);
}

static double dot(const struct graph *graph, const struct twist *a, const struct twist *b)
{
    double sum = 0;
    for (int i = 0; i < graph->node_count; i++)
        sum += vec3_dot(a[i].turn, b[i].turn) + vec3_dot(a[i].shift, b[i].shift);
    return sum;
}

/* The motion of the later node that would close the loop. */
static struct twist loop_gap(const struct graph *graph, const struct graph_loop *loop)
{
    const struct pose wanted = pose_compose(graph->nodes[loop->earlier].pose, loop->earlier_from_later);
    const struct pose now = graph->nodes[loop->later].pose;
    return (struct twist){quat_log(quat_mul(wanted.rotation, quat_inverse(now.rotation))),
                          vec3_sub(wanted.position, now.position)};
}

static void solve_step(const struct graph *graph)
{
    struct twist *step = graph->vectors[STEP], *residual = graph->vectors[RESIDUAL];
    struct twist *direction = graph->vectors[DIRECTION], *image = graph->vectors[IMAGE];
    const size_t bytes = sizeof *step * (size_t)graph->node_count;
    memset(step, 0, bytes);
    memset(residual, 0, bytes);
    for (int i = 0; i < graph->loop_count; i++)
        pull(graph, &graph->loops[i], loop_gap(graph, &graph->loops[i]), residual);
    spread_pulls(graph, residual, -1, graph->vectors[BENT]);
    memcpy(direction, residual, bytes);

    double size = dot(graph, residual, residual);
    for (int iteration = 0; iteration < MAX_ITERATIONS && size > 1e-6; iteration++) {
        apply_normal_matrix(graph, direction, image);
        const double length = size / dot(graph, direction, image), size_before = size;
        for (int i = 0; i < graph->node_count; i++) {
            step[i] = twist_add(step[i], length, direction[i]);
            residual[i] = twist_add(residual[i], -length, image[i]);
        }
        size = dot(graph, residual, residual);
        for (int i = 0; i < graph->node_count; i++)
            direction[i] = twist_add(residual[i], size / size_before, direction[i]);
    }
}

static void take_step(const struct graph *graph)
{
    const struct twist *step = graph->vectors[STEP];
    struct twist *bent = graph->vectors[BENT];
    struct pose new_from_old = POSE_IDENTITY;
    for (int i = 1; i < graph->node_count; i++) {
        struct pose *pose = &graph->nodes[i].pose;
        const struct twist t = joint_scaled(graph, i, step[i]);
        struct pose moved = pose_compose(new_from_old, *pose);
        moved.rotation = quat_normalise(quat_mul(quat_exp(t.turn), moved.rotation));
        moved.position = vec3_add(moved.position, t.shift);
        new_from_old = pose_compose(moved, pose_inverse(*pose));
        *pose = moved;
        bent[i] = twist_add(bent[i], 1, step[i]);
    }
}

bool pose_graph_solve(struct graph_node *nodes, int node_count, struct graph_loop *loops, int loop_count,
                      bool level)
{
    struct graph graph = {nodes, loops, node_count, loop_count, level, {NULL}};
    struct twist *space = calloc((size_t)node_count * VECTORS, sizeof *space);
    if (!space)
        return false;
    for (int i = 0; i < VECTORS; i++)
        graph.vectors[i] = space + i * node_count;
    for (int round = 0; round < ROUNDS && loop_count > 0; round++) {
        solve_step(&graph);
        take_step(&graph);
    }
    for (int i = 0; i < loop_count; i++)
        loops[i].miss_m = vec3_norm(loop_gap(&graph, &loops[i]).shift);
    free(space);
    return true;
}
