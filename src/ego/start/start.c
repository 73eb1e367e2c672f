#include "ego/start/start.h"

#define SEARCH_INFORMATION 6e4 /* per square metre: that of a match which is as good as a search */
#define SLIP_SHARE 0.2
#define DOUBTFUL_MPS 0.35
#define SETTLED_MPS 0.3
#define WRONG_MPS 3.0
#define TOP_YAW_RATE_RADPS 0.8
#define TRUE_TO_SEARCH_M 0.12
#define LEAST_AGREEMENT 0.5
#define COURSE_VOTES 8.0 /* stray marks on a tunnel's wall gather 4 by chance, on one course or another */
#define BROAD_VOTES 20.0 /* the front of a truck, seen for good, gathers 16 at most */

enum {
    PINNING_PATCHES = 4, /* more than one vehicle covers */
    PATIENT_PATCHES = 3, /* once nothing better has come for a while */
    BROAD_PATCHES = 2,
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

void start_begin(struct start *start)
{
    velocity_search_reset(&start->search);
    start->tries = start->pinned = 0;
}

static void conclude(struct start *start, struct start_match *match, bool pinned)
{
    start->tries++;
    const double change_mps = vec3_norm(vec3_at(match->error + FILTER_VELOCITY));
    const bool settled = change_mps < SETTLED_MPS;
    /* A speed that contradicts the ones before it gains nothing from them. */
    start->pinned = !pinned ? 0 : change_mps > WRONG_MPS / 2 ? 1 : start->pinned + 1;
    match->pinned = start->pinned >= (settled ? LEAST_PINNED : MOST_PINNED);
    match->blank = !pinned;
}

void start_keep(struct start *start, const struct scan *scan, const struct landmark_view *view,
                const struct motion *motion)
{
    start->before = motion->world_from_imu_frame;
    start->proofs = 0;
    start->rest = CHECK_EVERY;
    velocity_search_draw(&start->search, scan, view, start->before.position, motion->t_ns);
}

struct vec3 start_course(const struct start *start)
{
    return (struct vec3){cos(start->course * 2 * M_PI / COURSES), sin(start->course * 2 * M_PI / COURSES), 0};
}

static struct vec3 heading_of(struct quat rotation, int course)
{
    const double yaw_rad = quat_to_euler(rotation).yaw + course * 2 * M_PI / COURSES;
    return (struct vec3){cos(yaw_rad), sin(yaw_rad), 0};
}

/* Rest is among the speeds of every course, so a speed that wins on another course has already beaten it. */
static bool outvotes(struct speed_verdict other, struct speed_verdict best)
{
    const bool resting = fabs(best.speed_mps) < WRONG_MPS && best.patches >= PATIENT_PATCHES;
    return other.speed_mps > WRONG_MPS && other.votes > COURSE_VOTES &&
           (resting || other.patches >= best.patches + PROVING_PATCHES);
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
        if (outvotes(other, best)) {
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

/* Many landmarks pin the speed, and so does one broad face, such as a tunnel's portal. */
static bool pins(const struct start *start, struct speed_verdict verdict)
{
    return verdict.patches >= (start->tries > FAIR_TRIES ? PATIENT_PATCHES : PINNING_PATCHES) ||
           (verdict.patches >= BROAD_PATCHES && verdict.votes > BROAD_VOTES);
}

struct start_match start_match(struct start *start, const struct scan *scan,
                               const struct sweep_sample *sample, const struct filter *filter,
                               const struct map_link *previous, double wheel_mps, bool vector)
{
    const struct pose imu_frame = filter->motion.world_from_imu_frame;
    const double elapsed_s = seconds(filter->motion.t_ns - start->search.now.t_ns);
    velocity_search_draw(&start->search, scan, &sample->view, imu_frame.position, filter->motion.t_ns);
    const struct speed_verdict verdict = search_courses(start, filter);
    const struct vec3 ahead = heading_of(imu_frame.rotation, start->course);
    const bool pinned = pins(start, verdict);
    struct pose guess = {QUAT_IDENTITY, imu_frame.position};
    if (pinned || !isnan(wheel_mps)) {
        const double missed_m = (pinned ? verdict.speed_mps : wheel_mps) * elapsed_s -
                                vec3_dot(ahead, vec3_sub(imu_frame.position, start->before.position));
        guess = (struct pose){quat_exp((struct vec3){0, 0, pinned ? verdict.turn_rad : 0}),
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
    /* With nothing but the road to go by, a match leaves the heading wherever it has wandered. */
    if (result.weak_count > 1) {
        const double wandered_rad = quat_log(seen.rotation).z - quat_log(guess.rotation).z;
        seen.rotation = quat_mul(quat_exp((struct vec3){0, 0, -wandered_rad}), seen.rotation);
    }
    const double slid_m = vec3_dot(ahead, vec3_sub(seen.position, guess.position));
    const double believed = pinned && fabs(slid_m) < TRUE_TO_SEARCH_M ? share_of_match(&result, ahead) : 0;
    seen.position = vec3_sub(seen.position, vec3_scale(ahead, (1 - believed) * slid_m));

    seen.position =
        vec3_sub(seen.position,
                 doubtful_slip(start, &result,
                               (struct pose){quat_mul(seen.rotation, imu_frame.rotation), seen.position}));
    const struct vec3 shift = vec3_sub(seen.position, imu_frame.position), turn = quat_log(seen.rotation);
    vec3_store(match.error + FILTER_POSITION, shift);
    vec3_store(match.error + FILTER_ATTITUDE, turn);
    vec3_store(match.error + FILTER_VELOCITY, vec3_scale(shift, 1 / elapsed_s));
    if (!filter->inertial)
        vec3_store(match.error + FILTER_SPIN, vec3_scale(turn, 1 / elapsed_s));
    conclude(start, &match, pinned);
    match.by_wheel = pinned ? fabs(verdict.speed_mps - wheel_mps) < WRONG_MPS / 2 : !isnan(wheel_mps);
    return match;
}

enum start_finding start_check(struct start *start, const struct scan *scan, const struct landmark_view *view,
                               const struct filter *filter, bool anchored, double *speed_mps)
{
    if (anchored && start->proofs >= ENOUGH_PROOFS)
        return START_NO_FINDING;
    const struct motion *motion = &filter->motion;
    const struct vec3 ahead = heading_of(motion->world_from_imu_frame.rotation, start->course);
    const bool urgent = start->proofs < 0 ||
                        (!anchored && filter_deviation_along(filter, FILTER_VELOCITY, ahead) > DOUBTFUL_MPS);
    start->rest = urgent ? 0 : start->rest - 1;
    if (start->rest > 1)
        return START_NO_FINDING;
    velocity_search_draw(&start->search, scan, view, motion->world_from_imu_frame.position, motion->t_ns);
    const int64_t since_ns = motion->t_ns - start->search.before.t_ns;
    if (start->rest > 0 || 2 * since_ns > 3 * (scan->sweep->end_ns - scan->sweep->start_ns))
        return START_NO_FINDING;

    start->rest = CHECK_EVERY;
    const struct speed_verdict verdict = velocity_search_try(&start->search, ahead);
    *speed_mps = verdict.speed_mps;
    const bool agrees = fabs(verdict.speed_mps - vec3_dot(ahead, motion->velocity_mps)) < WRONG_MPS;
    if (verdict.patches < (agrees ? PINNING_PATCHES : PROVING_PATCHES)) {
        start->proofs = max_int(start->proofs, 0);
        return START_NO_FINDING;
    }
    start->proofs = agrees ? clamp_int(start->proofs + 1, 1, ENOUGH_PROOFS) : min_int(start->proofs, 0) - 1;
    return agrees ? START_AGREES : start->proofs > -ENOUGH_PROOFS ? START_DOUBTS : START_REFUTES;
}
