#include "ego/start/velocity_search.h"

#include <string.h>

#define SLOWEST_MPS (-5.0)
#define SPEED_STEP_MPS 1.25
#define TURN_STEP_RAD 0.006
#define TURN_PENALTY                                                                       \
    0.2 /* of the votes, at the sharpest turn: among many turns, one always fits by chance \
         */
#define PEAK_OVER_MEAN 1.6 /* a wall along the road fits at every speed, and a little better at rest */
#define FADE 0.75
#define CLEAR_LEAD 0.5 /* of the winner's votes */
#define ASKEW_STEP_RAD radians(5)
#define ASKEW_LEAD 0.3 /* less, since the best of so many rivals is partly luck */

enum {
    PATCH_SQUARES = 32,
    RIVAL_STEPS = 8,        /* the peak of a tree's crown is this wide */
    DOUBTFUL_PER_PATCH = 2, /* so many doubtful patches count as one, up to as many as the fixed */
    ROUGH_MARKS = 400,
    ASKEW_STEPS = 4, /* to each side */
};

static int is_filled(const struct plan *plan, int row, int column)
{
    return plan->filled[row][column / 8] >> column % 8 & 1;
}

void velocity_search_reset(struct velocity_search *search)
{
    memset(search->votes, 0, sizeof search->votes);
}

/* Returns the new `every`: a full list keeps every other mark, so that it still covers the whole sweep. */
static int add_mark(struct plan *plan, struct plan_mark mark, int every)
{
    plan->marks[plan->count++] = mark;
    if (plan->count < PLAN_MAX_MARKS)
        return every;
    plan->count /= 2;
    for (int i = 0; i < plan->count; i++)
        plan->marks[i] = plan->marks[2 * i];
    return 2 * every;
}

void velocity_search_draw(struct velocity_search *search, const struct scan *scan,
                          const struct landmark_view *view, struct vec3 centre, int64_t t_ns)
{
    search->before = search->now;
    struct plan *plan = &search->now;
    memset(plan->filled, 0, sizeof plan->filled);
    plan->t_ns = t_ns;
    plan->count = 0;
    const float shift_m[2] = {(float)(scan->origin.x - centre.x), (float)(scan->origin.y - centre.y)};
    memset(search->floor_cm, 0x7F, sizeof search->floor_cm);
    KERNEL_PICK(search->vector, plan_find_floors)(scan, shift_m, search->floor_cm);
    struct plan_standing standing;
    for (int next = 0, squares = 0, every = 1; next < sweep_pixels(scan->sweep);) {
        next =
            KERNEL_PICK(search->vector, plan_find_standing)(scan, shift_m, search->floor_cm, next, &standing);
        for (int i = 0; i < standing.count; i++) {
            const int row = standing.square[i] / PLAN_SIDE, column = standing.square[i] % PLAN_SIDE,
                      pixel = standing.pixel[i];
            if (is_filled(plan, row, column))
                continue;
            plan->filled[row][column / 8] |= (uint8_t)(1 << column % 8);
            const enum landmark landmark = landmark_at(view, pixel);
            const int patch = row / PATCH_SQUARES * (PLAN_SIDE / PATCH_SQUARES) + column / PATCH_SQUARES +
                              (landmark == LANDMARK_FIXED ? 0 : PLAN_PATCHES);
            if (landmark != LANDMARK_NONE && squares++ % every == 0)
                every = add_mark(
                    plan, (struct plan_mark){scan->x[pixel] + shift_m[0], scan->y[pixel] + shift_m[1], patch},
                    every);
        }
    }
}

/* For each patch and speed, how many marks land on a filled square. per_mps is the travel at 1 m/s. A
 * rough count takes only some of the fixed marks. */
static void count_hits(struct velocity_search *search, struct vec3 per_mps, double turn_rad, bool rough)
{
    const int every = rough ? search->now.count / ROUGH_MARKS + 1 : 1;
    const int patches = rough ? PLAN_PATCHES : 2 * PLAN_PATCHES;
    const float cosine = (float)cos(turn_rad), sine = (float)sin(turn_rad);
    const float step_x = (float)(per_mps.x * SPEED_STEP_MPS), step_y = (float)(per_mps.y * SPEED_STEP_MPS);
    memset(search->hits, 0, patches * sizeof search->hits[0]);
    for (int i = 0; i < search->now.count; i += every) {
        const struct plan_mark mark = search->now.marks[i];
        if (mark.patch >= patches)
            continue;
        const float x = cosine * mark.x - sine * mark.y + (float)(per_mps.x * SLOWEST_MPS);
        const float y = sine * mark.x + cosine * mark.y + (float)(per_mps.y * SLOWEST_MPS);
        KERNEL_PICK(search->vector, plan_count_hits)
        (&search->before, x, y, step_x, step_y, search->hits[mark.patch]);
    }
}

struct spread {
    int most;
    double mean;
};

static struct spread spread_of(const uint16_t *hits)
{
    int most = 0, sum = 0;
    for (int k = 0; k < SEARCH_SPEEDS; k++)
        most = max_int(most, hits[k]), sum += hits[k];
    return (struct spread){most, (double)sum / SEARCH_SPEEDS};
}

/* A patch votes by how far a speed's hits exceed the usual, in units of their noise. Returns the winner. */
static int add_votes(const struct velocity_search *search, double *votes)
{
    for (int patch = 0; patch < PLAN_PATCHES; patch++) {
        const struct spread spread = spread_of(search->hits[patch]);
        const double weight = 1 / sqrt(spread.most + 1);
        for (int k = 0; spread.most && k < SEARCH_SPEEDS; k++)
            votes[k] += (search->hits[patch][k] - spread.mean) * weight;
    }
    int best = 0;
    for (int k = 1; k < SEARCH_SPEEDS; k++)
        best = votes[k] > votes[best] ? k : best;
    return best;
}

static double best_turn_rad(struct velocity_search *search, struct vec3 per_mps, double sharpest_rad)
{
    double best_rad = 0, most_votes = 0;
    for (int turns = (int)(sharpest_rad / TURN_STEP_RAD), i = -turns; turns && i <= turns; i++) {
        double votes[SEARCH_SPEEDS] = {0};
        count_hits(search, per_mps, i * TURN_STEP_RAD, true);
        const double won = votes[add_votes(search, votes)] * (1 - TURN_PENALTY * fabs((double)i / turns));
        if (won > most_votes)
            most_votes = won, best_rad = i * TURN_STEP_RAD;
    }
    return best_rad;
}

static int count_agreeing(const struct velocity_search *search, int first_patch, int best)
{
    int patches = 0;
    for (int patch = first_patch; patch < first_patch + PLAN_PATCHES; patch++) {
        const struct spread spread = spread_of(search->hits[patch]);
        const int hits = search->hits[patch][best];
        patches += 4 * hits >= 3 * spread.most && hits > PEAK_OVER_MEAN * spread.mean + 0.5;
    }
    return patches;
}

/* With the LiDAR turned on its bracket, a wall crosses the supposed course and fits only at rest, and a row
 * of posts fits only at the slowest of its speeds. Along the true course they fit as well at others. This
 * overwrites the hits. */
static bool has_rival_askew(struct velocity_search *search, struct vec3 per_mps, double turn_rad, int best)
{
    count_hits(search, per_mps, turn_rad, true);
    int patches[PLAN_PATCHES], count = 0;
    double weights[PLAN_PATCHES], won = 0, usual = 0;
    for (int patch = 0; patch < PLAN_PATCHES; patch++) {
        const struct spread spread = spread_of(search->hits[patch]);
        if (!spread.most)
            continue;
        const double weight = weights[count] = 1 / sqrt(spread.most + 1);
        patches[count++] = patch;
        won += weight * search->hits[patch][best];
        usual += weight * spread.mean;
    }
    for (int step = -ASKEW_STEPS; step <= ASKEW_STEPS; step += step == -1 ? 2 : 1) {
        const struct quat askew = quat_exp((struct vec3){0, 0, step * ASKEW_STEP_RAD});
        count_hits(search, quat_rotate(askew, per_mps), turn_rad, true);
        for (int k = best + RIVAL_STEPS + 1; k < SEARCH_SPEEDS; k++) {
            double votes = 0;
            for (int i = 0; i < count; i++)
                votes += weights[i] * search->hits[patches[i]][k];
            if (votes - usual > (1 - ASKEW_LEAD) * (won - usual))
                return true;
        }
    }
    return false;
}

struct speed_verdict velocity_search_count(struct velocity_search *search, struct vec3 ahead,
                                           double yaw_rate_radps)
{
    const double elapsed_s = seconds(search->now.t_ns - search->before.t_ns);
    const struct vec3 per_mps = vec3_scale(ahead, elapsed_s);
    struct speed_verdict verdict = {.turn_rad = best_turn_rad(search, per_mps, yaw_rate_radps * elapsed_s)};
    count_hits(search, per_mps, verdict.turn_rad, false);
    double *votes = search->votes, rival = 0;
    for (int k = 0; k < SEARCH_SPEEDS; k++)
        votes[k] *= FADE;
    const int best = add_votes(search, votes);
    for (int k = 0; k < SEARCH_SPEEDS; k++)
        if (k > best + RIVAL_STEPS || k < best - RIVAL_STEPS)
            rival = fmax(rival, votes[k]);

    const double slower = votes[max_int(best - 1, 0)], faster = votes[min_int(best + 1, SEARCH_SPEEDS - 1)];
    const double between = (faster - slower) / (2 * fmax(2 * votes[best] - slower - faster, 1e-9));
    verdict.speed_mps = SLOWEST_MPS + (best + between) * SPEED_STEP_MPS;
    verdict.votes = votes[best];
    const bool is_peak = best > 0 && best < SEARCH_SPEEDS - 1 && rival < (1 - CLEAR_LEAD) * votes[best];
    const int fixed = is_peak ? count_agreeing(search, 0, best) : 0;
    verdict.patches = fixed + min_int(fixed, count_agreeing(search, PLAN_PATCHES, best) / DOUBTFUL_PER_PATCH);
    if (verdict.patches > 1 && has_rival_askew(search, per_mps, verdict.turn_rad, best))
        verdict.patches = 0;
    return verdict;
}

struct speed_verdict velocity_search_try(struct velocity_search *search, struct vec3 ahead)
{
    double kept[SEARCH_SPEEDS];
    memcpy(kept, search->votes, sizeof kept);
    velocity_search_reset(search);
    const struct speed_verdict verdict = velocity_search_count(search, ahead, 0);
    memcpy(search->votes, kept, sizeof kept);
    return verdict;
}
