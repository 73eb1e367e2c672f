#include "ego/start.h"

#define SEARCH_INFORMATION 6e4 /* per square metre: that of a match which is as good as a search */
#define SLIP_SHARE 0.2
#define DOUBTFUL_MPS 1.0
#define SETTLED_MPS 0.3
#define STANDING_RADPS 0.01
#define WRONG_MPS 3.0
#define TOP_YAW_RATE_RADPS 0.8
#define TRUE_TO_SEARCH_M 0.12
#define LEAST_AGREEMENT 0.5

enum {
    PINNING_PATCHES = 4, /* more than one vehicle covers */
    PATIENT_PATCHES = 3, /* once nothing better has come for a while */
    PROVING_PATCHES = 7,
    LEAST_PINNED = 2,
    MOST_PINNED = 3,
    FAIR_TRIES = 6,
    ENOUGH_PROOFS = 2,
    CHECK_EVERY = 5,
    COURSES = 24,
};

static void gather(const struct sweep_sample *sample, struct vec3 origin, struct ndt_points *out)
{
    out->count = 0;
    for (int s = 0; s < sample->slice_count; s++) {
        const struct sweep_slice *slice = &sample->slices[s];
        const struct vec3 shift = vec3_sub(slice->origin, origin);
        for (int i = slice->first; i < slice->first + slice->count; i++) {
            out->x[out->count] = sample->points.x[i] + (float)shift.x;
            out->y[out->count] = sample->points.y[i] + (float)shift.y;
            out->z[out->count++] = sample->points.z[i] + (float)shift.z;
        }
    }
}

static void store(double *values, struct vec3 v)
{
    values[0] = v.x, values[1] = v.y, values[2] = v.z;
}

void start_begin(struct start *start)
{
    velocity_search_reset(&start->search);
    start->tries = start->pinned = 0;
    start->unrest_radps = 0;
}

static void conclude(struct start *start, struct start_match *match, bool pinned, struct quat attitude,
                     double elapsed_s)
{
    const struct vec3 turn = quat_log(quat_mul(attitude, quat_inverse(start->before.rotation)));
    start->tries++;
    start->unrest_radps +=
        (hypot(turn.x, turn.y) / elapsed_s - start->unrest_radps) / min_int(start->tries, FAIR_TRIES);
    start->pinned = pinned ? start->pinned + 1 : 0;
    const bool settled = vec3_norm(vec3_at(match->error + FILTER_VELOCITY)) < SETTLED_MPS;
    match->pinned = start->pinned >= (settled ? LEAST_PINNED : MOST_PINNED);
    match->exhausted = start->tries >= FAIR_TRIES && !pinned;
    match->standing = start->unrest_radps < STANDING_RADPS;
}

void start_keep(struct start *start, const struct scan *scan, const struct motion *motion)
{
    start->before = motion->world_from_imu_frame;
    start->proofs = 0;
    start->rest = CHECK_EVERY;
    velocity_search_draw(&start->search, scan, start->before.position, motion->t_ns);
}

static struct vec3 heading_of(struct quat rotation, int course)
{
    const double yaw_rad = quat_to_euler(rotation).yaw + course * 2 * M_PI / COURSES;
    return (struct vec3){cos(yaw_rad), sin(yaw_rad), 0};
}

/* A LiDAR that is not yet calibrated may face any way. Seen sideways a street is at rest, so unless the
 * search shows clear motion, four other courses at right angles are tried: the square ones first. */
static struct speed_verdict search_courses(struct start *start, const struct filter *filter)
{
    const struct quat attitude = filter->motion.world_from_imu_frame.rotation;
    struct speed_verdict best = velocity_search_count(&start->search, heading_of(attitude, start->course),
                                                      filter->inertial ? 0 : TOP_YAW_RATE_RADPS);
    if (best.patches >= PINNING_PATCHES && best.speed_mps > WRONG_MPS)
        return best;
    for (int course = start->tries % (COURSES / 4); course < COURSES; course += COURSES / 4) {
        const struct speed_verdict other = velocity_search_try(&start->search, heading_of(attitude, course));
        if (other.speed_mps > WRONG_MPS && other.patches >= best.patches + PROVING_PATCHES) {
            best = other;
            start->course = course;
            velocity_search_reset(&start->search);
        }
    }
    return best;
}

/* One sweep makes a poor map of an open road, and there the search and the tyres know better. */
static double share_of_match(const struct ndt_result *result, struct vec3 way)
{
    const double(*h)[6] = result->information;
    const double information =
        h[0][0] * square(way.x) + 2 * h[0][1] * way.x * way.y + h[1][1] * square(way.y);
    return information / (information + SEARCH_INFORMATION);
}

/* Tyres do not slide sideways. Returns such a slide, unless a firm match shows that the LiDAR is turned. */
static struct vec3 doubtful_slip(const struct start *start, const struct ndt_result *result, struct pose now)
{
    const struct vec3 ahead = heading_of(pose_interpolate(start->before, now, 0.5).rotation, start->course),
                      left = {-ahead.y, ahead.x, 0};
    const struct vec3 rolled =
        vec3_sub(pose_apply(now, start->tyres), pose_apply(start->before, start->tyres));
    return vec3_scale(left, share_of_match(result, left) < SLIP_SHARE ? vec3_dot(left, rolled) : 0);
}

struct start_match start_match(struct start *start, const struct scan *scan,
                               const struct sweep_sample *sample, const struct filter *filter,
                               const struct map_link *previous, bool vector)
{
    const struct pose imu_frame = filter->motion.world_from_imu_frame;
    const double elapsed_s = seconds(filter->motion.t_ns - start->search.now.t_ns);
    velocity_search_draw(&start->search, scan, imu_frame.position, filter->motion.t_ns);
    const struct speed_verdict verdict = search_courses(start, filter);
    const struct vec3 ahead = heading_of(imu_frame.rotation, start->course);
    const bool pinned = verdict.patches >= (start->tries > FAIR_TRIES ? PATIENT_PATCHES : PINNING_PATCHES);
    struct pose guess = {QUAT_IDENTITY, imu_frame.position};
    if (pinned) {
        const double missed_m = verdict.speed_mps * elapsed_s -
                                vec3_dot(ahead, vec3_sub(imu_frame.position, start->before.position));
        guess = (struct pose){quat_exp((struct vec3){0, 0, verdict.turn_rad}),
                              vec3_add(guess.position, vec3_scale(ahead, missed_m))};
    }

    struct ndt_points points;
    gather(sample, imu_frame.position, &points);
    const struct ndt_result result =
        ndt_align(&points, previous->voxels, pose_compose(pose_inverse(previous->world_from_map), guess),
                  filter->inertial ? NDT_NARROW : NDT_WIDE, vector);
    struct start_match match = {.found =
                                    result.weak_count < 6 && result.fit > LEAST_AGREEMENT * result.overlap};
    if (!match.found)
        return match;

    struct pose seen = pose_compose(previous->world_from_map, result.map_from_points);
    const double slid_m = vec3_dot(ahead, vec3_sub(seen.position, guess.position));
    const double believed = pinned && fabs(slid_m) < TRUE_TO_SEARCH_M ? share_of_match(&result, ahead) : 0;
    seen.position = vec3_sub(seen.position, vec3_scale(ahead, (1 - believed) * slid_m));

    seen.position =
        vec3_sub(seen.position,
                 doubtful_slip(start, &result,
                               (struct pose){quat_mul(seen.rotation, imu_frame.rotation), seen.position}));
    const struct vec3 shift = vec3_sub(seen.position, imu_frame.position), turn = quat_log(seen.rotation);
    store(match.error + FILTER_POSITION, shift);
    store(match.error + FILTER_ATTITUDE, turn);
    store(match.error + FILTER_VELOCITY, vec3_scale(shift, 1 / elapsed_s));
    if (!filter->inertial)
        store(match.error + FILTER_SPIN, vec3_scale(turn, 1 / elapsed_s));
    conclude(start, &match, pinned, quat_mul(seen.rotation, imu_frame.rotation), elapsed_s);
    return match;
}

bool start_refutes(struct start *start, const struct scan *scan, const struct filter *filter)
{
    if (start->proofs >= ENOUGH_PROOFS && filter_deviation(filter, FILTER_VELOCITY) < DOUBTFUL_MPS)
        return false;
    if (--start->rest > 1)
        return false;
    const struct motion *motion = &filter->motion;
    velocity_search_draw(&start->search, scan, motion->world_from_imu_frame.position, motion->t_ns);
    if (start->rest > 0)
        return false;

    start->rest = CHECK_EVERY;
    const struct vec3 ahead = heading_of(motion->world_from_imu_frame.rotation, start->course);
    const struct speed_verdict verdict = velocity_search_try(&start->search, ahead);
    if (verdict.patches < PROVING_PATCHES) {
        start->proofs = min_int(start->proofs, ENOUGH_PROOFS - 1);
    } else if (fabs(verdict.speed_mps - vec3_dot(ahead, motion->velocity_mps)) < WRONG_MPS) {
        start->proofs = clamp_int(start->proofs + 1, 1, ENOUGH_PROOFS);
    } else {
        start->proofs = min_int(start->proofs, 0) - 1;
        start->rest = 1;
    }
    return start->proofs <= -ENOUGH_PROOFS;
}
