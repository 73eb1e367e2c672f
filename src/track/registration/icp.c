#include "track/registration/icp.h"

#include <cglm/util.h>

enum { MOST_ITERATIONS = 3, MOST_ADDED = OUTLINE_POINTS / 5, MOST_HITS = 8, MOST_IDLE = 20 };

/* The scatter of a return about the outline: the LiDAR's noise, and what a real body adds between two points
 * that lie apart, per metre of height and per metre along the surface. */
#define SURFACE_SD_M 0.04
#define SD_PER_HEIGHT 0.5
#define SD_PER_LENGTH 0.15
#define FARTHEST_PAIR_M 0.6 /* beyond it, a return is on a part that was not seen before */
#define SETTLED_M 0.02
#define SAME_PLACE_M 0.1 /* along the surface */
#define SAME_HEIGHT_M 0.06

/* Noise in the normals makes a straight flank seem to fix this share of its information lengthwise. */
#define NORMAL_VARIANCE 0.04
/* What all returns share: the error of the bike's own pose, at the LiDAR and per metre of range. */
#define POSE_SD_M 0.0067
#define POSE_SD_PER_M 0.00075
#define SLOPING_SHARE 0.5
#define ONE_RING_SD_M 0.045 /* and the unknown slope of the body, where only one ring meets it */

struct sums {
    struct fix fix;
    struct vec2 coupling; /* of the turn with the shift */
    double turn_information, turn_pull;
    double weight, climb_m; /* weighted: how much higher the returns lie than their partners */
    struct fix support, sloping;
    int matched;
};

static int choose_returns(const struct sighting *sighting, const struct sample **chosen, int most)
{
    int upright = 0, count = 0;
    for (int i = 0; i < sighting->count; i++)
        upright += sighting->samples[i].surface != SURFACE_LEVEL;
    for (int i = 0, passed = 0; i < sighting->count; i++)
        if (sighting->samples[i].surface != SURFACE_LEVEL && count * upright <= passed++ * most &&
            count < most)
            chosen[count++] = &sighting->samples[i];
    return count;
}

/* slack_m is how far the search may still be from its answer. Returns whether the two are one point. */
static bool add_pair(struct sums *sums, const struct sample *sample, struct vec2 partner, double climb_m,
                     struct pose2 at, double slack_m)
{
    const struct vec2 normal = {sample->normal_x, sample->normal_y}, point = {sample->x, sample->y};
    const struct vec2 origin = vec2_sub(vec2_towards(point, vec2_left(point), -at.heading), partner);
    const struct vec2 apart = vec2_sub(origin, (struct vec2){at.x, at.y});
    const double off_m = vec2_dot(apart, normal), aside_m = vec2_dot(apart, vec2_left(normal));
    if (vec2_dot(apart, apart) + square(climb_m) > square(FARTHEST_PAIR_M + 2 * slack_m))
        return false;
    const double variance = square(SURFACE_SD_M) + square(sample->rough_m) + square(sample->sloping_m) +
                            square(SD_PER_HEIGHT * climb_m) + square(SD_PER_LENGTH * aside_m);
    /* Cauchy's weight, at two standard deviations. */
    const double strain = square(off_m) / (4 * (variance + square(slack_m)));
    const double weight = 1 / (variance * (1 + strain));
    const double position_m = vec2_dot(vec2_sub(point, partner), normal),
                 arm_m = vec2_dot(vec2_left(point), normal);
    fix_add(&sums->fix, normal, position_m, weight);
    sums->coupling = vec2_towards(sums->coupling, normal, weight * arm_m);
    sums->turn_information += weight * square(arm_m);
    sums->turn_pull += weight * arm_m * position_m;
    sums->weight += weight;
    sums->climb_m += weight * climb_m;
    sums->matched += strain < 1;
    fix_add(&sums->sloping, normal, 0, weight * sample->sloping_m);
    fix_add(&sums->support, normal, 0, weight * square(SURFACE_SD_M));
    return strain < 1 && fabs(aside_m) < SAME_PLACE_M && fabs(climb_m) < SAME_HEIGHT_M;
}

/* The shift alone, whatever the turn, without what noise in the normals adds and with the errors that all
 * returns share. */
static struct fix fix_shift(const struct sums *sums, const struct sighting *sighting, double turn_information)
{
    struct fix raw = sums->fix, out = {0};
    fix_add(&raw, sums->coupling, sums->turn_pull, -1 / turn_information);
    const bool one_ring = sighting->cluster.high_m - sighting->cluster.low_m < sighting->ring_gap_m / 2;
    const double shared_m2 = square(POSE_SD_M) + square(SD_PER_HEIGHT * sums->climb_m / sums->weight) +
                             one_ring * square(ONE_RING_SD_M);
    struct vec2 axis = fix_axis(&raw);
    for (int k = 0; k < 2; k++, axis = vec2_left(axis)) {
        const double information = fix_information(&raw, axis),
                     sound = information - NORMAL_VARIANCE * sums->weight;
        const double swing_m = POSE_SD_PER_M * vec2_dot(axis, vec2_left(sighting->sensor));
        if (sound > 0)
            fix_add(&out, axis, vec2_dot(raw.pull, axis) / information,
                    1 / (1 / sound + shared_m2 + square(swing_m) +
                         square(SLOPING_SHARE * fix_information(&sums->sloping, axis) /
                                fix_information(&sums->fix, axis))));
    }
    return out;
}

/* How well the returns fix the turn, whatever the shift. */
static double turn_information_of(const struct sums *sums, const struct fix *known)
{
    struct fix shift = fix_sum(sums->fix, *known);
    shift.pull = sums->coupling;
    return fmax(sums->turn_information - vec2_dot(sums->coupling, fix_place(&shift)), 0);
}

struct icp_result icp_register(const struct outline *outline, const struct sighting *sighting,
                               const struct fix *known, double turn_sd_rad, bool vector)
{
    const struct sample *chosen[ICP_RETURNS];
    struct icp_returns returns = {.count = choose_returns(sighting, chosen, ICP_RETURNS)};
    struct icp_result result = {0};
    struct vec2 place = fix_place(known);
    double slack_m = fmin(1 / sqrt(fix_information(known, vec2_left(fix_axis(known)))), FARTHEST_PAIR_M);
    for (int iteration = 0; iteration < MOST_ITERATIONS && outline->count; iteration++) {
        int32_t nearest[ICP_RETURNS];
        for (int i = 0; i < returns.count; i++) {
            returns.x[i] = (float)(chosen[i]->x + result.turn_rad * chosen[i]->y - place.x);
            returns.y[i] = (float)(chosen[i]->y - result.turn_rad * chosen[i]->x - place.y);
            returns.height_m[i] = chosen[i]->height_m;
        }
        KERNEL_PICK(vector, icp_nearest)(outline, &returns, nearest);
        struct sums sums = {0};
        for (int i = 0; i < returns.count; i++) {
            const bool same =
                add_pair(&sums, chosen[i], (struct vec2){outline->x[nearest[i]], outline->y[nearest[i]]},
                         chosen[i]->height_m - outline->height_m[nearest[i]],
                         (struct pose2){place.x, place.y, result.turn_rad}, slack_m);
            result.same[chosen[i] - sighting->samples] = (uint8_t)(same * (1 + nearest[i]));
        }
        if (!sums.matched)
            return (struct icp_result){0};
        const double turn_information = sums.turn_information + 1 / square(turn_sd_rad);
        result.fix = fix_shift(&sums, sighting, turn_information);
        const struct fix all = fix_sum(result.fix, *known);
        const double step_m = vec2_norm(vec2_sub(fix_place(&all), place));
        place = fix_place(&all);
        result.turn_rad = (sums.turn_pull - vec2_dot(sums.coupling, place)) / turn_information;
        result.turn_information = turn_information_of(&sums, known);
        result.support = sums.support;
        if (step_m < SETTLED_M && (iteration || slack_m < SAME_PLACE_M))
            break;
        slack_m = fmin(slack_m, step_m);
    }
    return result;
}

void outline_move(struct outline *outline, double turn_rad, struct vec2 shift_m)
{
    const float s = (float)turn_rad, c = 1 - s * s / 2, dx = (float)shift_m.x, dy = (float)shift_m.y;
    for (int i = 0; i < outline->count; i++) {
        const float x = outline->x[i], y = outline->y[i];
        outline->x[i] = c * x - s * y + dx;
        outline->y[i] = s * x + c * y + dy;
    }
}

static void append(struct outline *outline, float x, float y, float height_m, int hits, int idle)
{
    const int i = outline->count++;
    outline->x[i] = x, outline->y[i] = y, outline->height_m[i] = height_m;
    outline->hits[i] = (uint8_t)hits, outline->idle[i] = (uint8_t)idle;
}

void outline_absorb(struct outline *outline, const struct sighting *sighting,
                    const uint8_t same[SIGHTING_POINTS])
{
    struct outline was = *outline;
    const struct sample *chosen[ICP_RETURNS];
    const int count = choose_returns(sighting, chosen, ICP_RETURNS);
    int unmet = 0;
    for (int i = 0; i < count; i++)
        unmet += !same[chosen[i] - sighting->samples];
    const int every = was.count ? (unmet + MOST_ADDED - 1) / MOST_ADDED : 1;
    outline->count = 0;
    for (int i = 0; i < count; i++) {
        const struct sample *sample = chosen[i];
        const int j = same[sample - sighting->samples] - 1;
        if (j < 0 && --unmet % every == 0)
            append(outline, sample->x, sample->y, sample->height_m, 1, 0);
        if (j < 0 || was.idle[j] == MOST_IDLE + 1)
            continue;
        const int hits = min_int(was.hits[j] + 1, MOST_HITS);
        const float gain = 1 / (float)hits;
        append(outline, glm_lerp(was.x[j], sample->x, gain), glm_lerp(was.y[j], sample->y, gain),
               glm_lerp(was.height_m[j], sample->height_m, gain), hits, 0);
        was.idle[j] = MOST_IDLE + 1;
    }
    outline->newest = outline->count;
    /* What was met only once may have been misplaced, and is forgotten sooner. */
    for (int j = 0; j < was.count && outline->count < OUTLINE_POINTS; j++)
        if (was.idle[j] < (was.hits[j] > 1 ? MOST_IDLE : MOST_IDLE / 3))
            append(outline, was.x[j], was.y[j], was.height_m[j], was.hits[j], was.idle[j] + 1);
}
