#include "road/ridden/ridden_road.h"

#include "road/lane.h"

/* A line up to two lanes aside is this road's; one at three is likely another's. */
static const double SAME_ROAD_M = 2 * LANE_WIDTH_M, OTHER_ROAD_M = 3 * LANE_WIDTH_M;
/* The bike keeps to the road while its angle to the line is no more than a brisk change of lane gives. */
static const double LANE_CHANGE_MPS = 2.5, WALKING_MPS = 5;
/* By which two rides along one lane differ in heading, in the simulator. */
static const double LINE_SIGMA_RAD = 0.008;
static const double SAME_WAY_RAD = 0.15; /* branches that differ by less are one road */
/* The sweep's own guess of the road is often wrong about a bend, so it never rules a branch out. */
static const double LEAST_LIKELIHOOD = 0.2;
static const double LIKELY = 0.5; /* the trust from which a branch's bends count */

/* Each line that turns at a corner also stands for the road that may go straight on. */
struct choices {
    int count;
    struct branch branch[2 * MAX_BRANCHES];
    double trust[2 * MAX_BRANCHES];  /* that the bike is on it now */
    double weight[2 * MAX_BRANCHES]; /* that it will be taken; not normalised */
};

/* 1 up to `full`, and 0 from `none`. */
static double fade(double value, double full, double none)
{
    return clamp((none - value) / (none - full), 0, 1);
}

static double trust_in(const struct branch *branch, double speed_mps)
{
    const double usual_rad = LANE_CHANGE_MPS / fmax(speed_mps, WALKING_MPS);
    return fade(fabsf(branch->offset_m), SAME_ROAD_M, OTHER_ROAD_M) *
           fade(fabsf(branch->heading_rad[0]), usual_rad, 2 * usual_rad);
}

static bool reaches(const struct branch *branch, double along_m)
{
    return along_m <= (branch->count - 1) * BRANCH_STEP_M;
}

/* Student's t with one degree of freedom, at the mean square of the differences. A line that ends early is
 * worth less than one that goes on. */
static double likelihood(const struct branch *branch, const struct road_shape *road)
{
    double sum = 0;
    int i = 0;
    for (; i <= ROAD_STEPS && reaches(branch, i * road->step_m); i++)
        sum += square(branch_heading_rad(branch, i * road->step_m) - road->heading_rad[i]) /
               (square(road->unseen_rad[i]) + square(SAME_WAY_RAD));
    return (LEAST_LIKELIHOOD + 1 / (1 + sum / i)) * square((double)i / ROAD_STEPS);
}

/* A corner is rounded, so it has begun a step before it is found. */
static const struct branch *add_straight_on(struct choices *choices, int from, int corner)
{
    const int added = choices->count++;
    struct branch *branch = &choices->branch[added];
    *branch = choices->branch[from];
    for (int i = max_int(corner - 1, 1); i < branch->count; i++)
        branch->heading_rad[i] = branch->heading_rad[i - 1];
    choices->trust[added] = choices->trust[from];
    return branch;
}

/* Past a corner nothing is known of the road that goes straight on, so no bend there is certain. */
static void gather(struct choices *choices, const struct map_place *place, double speed_mps,
                   struct bends *bends)
{
    struct curvatures shared = {0}, own;
    choices->count = branches_find(place, OTHER_ROAD_M, choices->branch);
    for (int i = 0, lines = choices->count; i < lines; i++) {
        choices->trust[i] = trust_in(&choices->branch[i], speed_mps);
        curvatures_measure(&own, &choices->branch[i]);
        const int corner = curvatures_first_corner(&own, &choices->branch[i]);
        if (corner < own.count)
            curvatures_measure(&own, add_straight_on(choices, i, corner));
        if (choices->trust[i] >= LIKELY)
            curvatures_keep_shared(&shared, &own);
    }
    bends_find(bends, &shared);
}

struct heading {
    double mean_rad, variance;
};

/* The mean is of the branches that keep with the best one, and the variance of them all. */
static struct heading mapped_heading(const struct choices *choices, int best, double along_m)
{
    const double best_rad = branch_heading_rad(&choices->branch[best], along_m);
    double all = 0, kept = 0, sum_rad = 0, sum_rad2 = 0;
    for (int i = 0; i < choices->count; i++) {
        if (!reaches(&choices->branch[i], along_m))
            continue;
        const double off_rad = branch_heading_rad(&choices->branch[i], along_m) - best_rad;
        const double keeps = choices->weight[i] * fade(fabs(off_rad), SAME_WAY_RAD / 2, SAME_WAY_RAD);
        all += choices->weight[i], sum_rad2 += choices->weight[i] * square(off_rad);
        kept += keeps, sum_rad += keeps * off_rad;
    }
    return (struct heading){best_rad + sum_rad / kept, square(LINE_SIGMA_RAD) + sum_rad2 / all};
}

/* A mixture of the two. Beyond the line's end the road turns as the sweep has it, with the sweep's error. */
static void blend(const struct choices *choices, int best, struct road_shape *road)
{
    const double trust = choices->trust[best];
    double apart_rad = 0;
    for (int i = 0; i <= ROAD_STEPS; i++) {
        if (reaches(&choices->branch[best], i * road->step_m)) {
            const struct heading mapped = mapped_heading(choices, best, i * road->step_m);
            apart_rad = mapped.mean_rad - road->heading_rad[i];
            const double variance = trust * (mapped.variance + (1 - trust) * square(apart_rad));
            road->unseen_rad[i] *= 1 - trust;
            road->heading_sigma_rad[i] = sqrt(variance + (1 - trust) * square(road->heading_sigma_rad[i]));
        }
        road->heading_rad[i] += trust * apart_rad;
    }
}

void ridden_road_apply(const struct map_place *place, double speed_mps, struct road_shape *road,
                       struct bends *bends)
{
    bends->count = 0;
    if (!place)
        return;
    struct choices choices;
    gather(&choices, place, speed_mps, bends);
    int best = 0;
    for (int i = 0; i < choices.count; i++) {
        choices.weight[i] = choices.trust[i] * likelihood(&choices.branch[i], road);
        best = choices.weight[i] > choices.weight[best] ? i : best;
    }
    if (choices.count > 0 && choices.weight[best] > 0)
        blend(&choices, best, road);
}
