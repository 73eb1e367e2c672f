#include "road/ridden/bends.h"

#include "base/units.h"

/* Curvature is the angle between the chords before and after a place, over their length. Short chords find a
 * short bend, and long ones are not misled by the survey's wandering. */
static const int CHORD_STEPS[] = {3, 5, 8, 12, 18};
enum { CHORDS = sizeof CHORD_STEPS / sizeof CHORD_STEPS[0] };

static const float STRAY_M = 0.2F; /* by which the survey wandered, or a rider straightens a bend */
/* Between the longest chords, a swerve by a lane's width and back makes 11 degrees. */
static const float LEAST_TURN_DEG = 14;
static const float STRAIGHT_RADIUS_M = 600; /* takes 40 degrees of lean at 250 km/h */
/* Tighter than this and less than a hairpin, a turn was most likely made at a junction. */
static const float CORNER_RADIUS_M = 16, HAIRPIN_DEG = 125;

/* sums[i] is that of the headings before step i. The chords are cut short at the branch's ends. */
static float turn_at(const float *sums, int count, int step, int steps)
{
    const int first = max_int(step - steps, 0), end = min_int(step + steps, count);
    return (sums[end] - sums[step]) / (float)(end - step) -
           (sums[step] - sums[first]) / (float)(step - first);
}

static float curvature_at(const float *sums, int count, int step)
{
    const float whole_rad = turn_at(sums, count, step, CHORD_STEPS[CHORDS - 1]);
    const float side = copysignf(1, whole_rad);
    float most_per_m = 0;
    for (int i = fabsf(whole_rad) > radians(LEAST_TURN_DEG) ? 0 : CHORDS - 1; i < CHORDS; i++) {
        const float chord_m = (float)(CHORD_STEPS[i] * BRANCH_STEP_M);
        const float turn_rad = side * turn_at(sums, count, step, CHORD_STEPS[i]) - 2 * STRAY_M / chord_m;
        most_per_m = max_float(most_per_m, turn_rad / chord_m);
    }
    return side * most_per_m;
}

void curvatures_measure(struct curvatures *out, const struct branch *branch)
{
    float sums[BRANCH_STEPS + 1] = {0};
    for (int i = 0; i < branch->count; i++)
        sums[i + 1] = sums[i] + branch->heading_rad[i];
    out->count = branch->count;
    for (int i = 1; i < branch->count; i++)
        out->per_m[i] = curvature_at(sums, branch->count, i);
    out->per_m[0] = branch->count > 1 ? out->per_m[1] : 0;
}

void curvatures_keep_shared(struct curvatures *all, const struct curvatures *other)
{
    for (int i = 0; i < other->count; i++) {
        const float mine = i < all->count ? all->per_m[i] : other->per_m[i], theirs = other->per_m[i];
        all->per_m[i] = mine * theirs <= 0 ? 0 : fabsf(mine) < fabsf(theirs) ? mine : theirs;
    }
    all->count = max_int(all->count, other->count);
}

/* A run of steps that curve one way by at least half as much as at their peak, which is where the chords put
 * a bend's true ends. */
struct run {
    int first, end;
    float peak_per_m; /* 0 for what is only the tail of the run before */
};

static struct run run_from(const struct curvatures *curvatures, int step)
{
    const float *per_m = curvatures->per_m;
    int peak = step, end = step + 1;
    for (; end < curvatures->count && 2 * per_m[end] * per_m[peak] > per_m[peak] * per_m[peak]; end++)
        peak = fabsf(per_m[end]) > fabsf(per_m[peak]) ? end : peak;
    int first = peak;
    while (first > step && 2 * fabsf(per_m[first - 1]) > fabsf(per_m[peak]))
        first--;
    const bool tail = peak == step && step > 0 && per_m[step - 1] * per_m[step] > 0;
    return (struct run){first, end, tail ? 0 : per_m[peak]};
}

int curvatures_first_corner(const struct curvatures *curvatures, const struct branch *branch)
{
    for (int step = 0; step < curvatures->count;) {
        const struct run run = run_from(curvatures, step);
        const float turn_rad = branch->heading_rad[run.end - 1] - branch->heading_rad[run.first];
        if (fabsf(run.peak_per_m) * CORNER_RADIUS_M > 1 && fabsf(turn_rad) < radians(HAIRPIN_DEG))
            return run.first;
        step = run.end;
    }
    return curvatures->count;
}

void bends_find(struct bends *out, const struct curvatures *curvatures)
{
    out->count = 0;
    for (int step = 0; step < curvatures->count && out->count < MAX_BENDS;) {
        const struct run run = run_from(curvatures, step);
        if (fabsf(run.peak_per_m) * STRAIGHT_RADIUS_M > 1)
            out->bend[out->count++] = (struct bend){(float)(run.first * BRANCH_STEP_M), run.peak_per_m};
        step = run.end;
    }
}
