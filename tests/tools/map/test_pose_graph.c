#include "support/unit.h"
#include "tools/pillion/map/pose_graph.h"

enum { LAP = 80, NODES = 2 * LAP };

static struct pose true_pose(int i)
{
    const double angle = 2 * M_PI * i / LAP;
    return (struct pose){quat_exp((struct vec3){0, 0, angle}), {320 * sin(angle), 320 - 320 * cos(angle), 0}};
}

static struct pose true_step(int from, int to)
{
    return pose_compose(pose_inverse(true_pose(from)), true_pose(to));
}

/* Two laps of a 2 km circle, with the same small error in every step. */
static void ride(struct graph_node *nodes, struct pose error)
{
    for (int i = 0; i < NODES; i++)
        nodes[i] = (struct graph_node){
            i ? pose_compose(nodes[i - 1].pose, pose_compose(true_step(i - 1, i), error)) : POSE_IDENTITY,
            0.01, 2e-4};
}

static double worst_error_m(const struct graph_node *nodes, int count)
{
    double worst_m = 0;
    for (int i = 0; i < count; i++)
        worst_m = fmax(worst_m, vec3_norm(vec3_sub(nodes[i].pose.position, true_pose(i).position)));
    return worst_m;
}

static void one_match_takes_a_drift_in_heading_out_of_the_whole_lap(void **state)
{
    (void)state;
    struct graph_node nodes[NODES];
    ride(nodes, (struct pose){quat_exp((struct vec3){0, 0, 2e-4}), {0, 0, 0}});
    assert_true(worst_error_m(nodes, LAP) > 4);
    struct graph_loop loop = {0, LAP, POSE_IDENTITY, 0};
    assert_true(pose_graph_solve(nodes, NODES, &loop, 1, true));
    assert_true(loop.miss_m < 0.01);
    assert_true(worst_error_m(nodes, LAP) < 0.5);
    assert_near(vec3_norm(nodes[0].pose.position), 0, 0);
}

static void a_second_lap_lies_on_the_first_between_the_matches_too(void **state)
{
    (void)state;
    struct graph_node nodes[NODES];
    ride(nodes, (struct pose){quat_exp((struct vec3){1e-4, -1e-4, 2e-4}), {0.005, 0.01, 0.01}});
    struct graph_loop loops[LAP / 2];
    for (int i = 0; i < COUNT_OF(loops); i++)
        loops[i] = (struct graph_loop){2 * i, LAP + 2 * i, POSE_IDENTITY, 0};
    assert_true(pose_graph_solve(nodes, NODES, loops, COUNT_OF(loops), false));
    for (int i = 0; i < LAP - 1; i++)
        assert_near(vec3_norm(vec3_sub(nodes[i].pose.position, nodes[LAP + i].pose.position)), 0, 0.03);
}

static void a_loose_joint_takes_the_slack(void **state)
{
    (void)state;
    struct graph_node nodes[NODES];
    ride(nodes, POSE_IDENTITY);
    nodes[30].shift_sd_m = 2;
    for (int i = 30; i < NODES; i++)
        nodes[i].pose.position.x += 5;
    struct graph_loop loop = {0, LAP, POSE_IDENTITY, 0};
    assert_true(pose_graph_solve(nodes, NODES, &loop, 1, true));
    assert_true(worst_error_m(nodes, LAP) < 0.2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_match_takes_a_drift_in_heading_out_of_the_whole_lap),
        cmocka_unit_test(a_second_lap_lies_on_the_first_between_the_matches_too),
        cmocka_unit_test(a_loose_joint_takes_the_slack),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
