#include "ego/sweep_match.h"

#include <cglm/struct/vec4.h>
#include <string.h>

#include "base/matrix.h"

#define FINAL_SLACK_M 0.06
#define SLACK_DECAY 0.4

/* As `independent_share`, without an IMU, when the map was made from poses that are rough themselves. */
#define COASTING_SHARE 0.04

#define GATE_DEVIATIONS 5.0
#define MAPPED_M 60.0F

/* Landmarks are few to a voxel, and nearly independent. But no number of them averages out the map's error.
 */
#define LANDMARK_SHARE 0.5
#define MAP_ERROR_M 0.005
#define COASTING_MAP_ERROR_M 0.01

enum { MAX_ITERATIONS = 10 };

struct effort {
    int points;
    double settled_m;         /* a shorter step ends the iterations */
    double independent_share; /* points on one voxel share its error, so they tell less than their number */
};

static struct effort effort_of(const struct sweep_sample *sample)
{
    /* A survey's filter leans more on the matches: on `fast` its path then bends less, by about a tenth. */
    static const struct effort lean = {1000, 0.008, 0.2}, steadied = {2200, 0.004, 0.2},
                               usual = {3000, 0.002, 0.2}, thorough = {3800, 0.0005, 0.5};
    return sample->lean ? lean : sample->thorough ? thorough : sample->steadied ? steadied : usual;
}

void sweep_sample_pick(struct sweep_sample *sample, const struct sweep *sweep,
                       const struct sample_picks *picks, struct quat world_from_lidar, double lidar_height_m,
                       struct vec3 ahead, bool vector)
{
    sample->pixel_count =
        KERNEL_PICK(vector, sample_thin)(picks, effort_of(sample).points, NDT_MAX_POINTS, sample->pixels);
    sample->ahead = ahead;
    landmark_view_set(&sample->view, sweep, world_from_lidar, ahead, lidar_height_m);
    memset(sample->landmarks, -1, sizeof sample->landmarks);
}

static enum landmark landmark_of(struct sweep_sample *sample, int i)
{
    if (sample->landmarks[i] < 0)
        sample->landmarks[i] = (int8_t)landmark_at(&sample->view, sample->pixels[i]);
    return (enum landmark)sample->landmarks[i];
}

double sweep_sample_upright_share(const struct sweep_sample *sample)
{
    int count = 0;
    for (int i = 0; i < sample->pixel_count; i++)
        count += sample->view.sweep->range_m[sample->pixels[i]] < MAPPED_M &&
                 landmark_is_upright(&sample->view, sample->pixels[i]);
    return (double)count / max_int(sample->pixel_count, 1);
}

int sweep_sample_count_fixed(struct sweep_sample *sample)
{
    int count = 0;
    for (int i = 0; i < sample->pixel_count; i++)
        count += landmark_of(sample, i) == LANDMARK_FIXED;
    return count;
}

static inline vec4s placed_by(const isometry *t, float x, float y, float z)
{
    return glms_vec4_add(glms_vec4_add(glms_vec4_scale(t->col[0], x), glms_vec4_scale(t->col[1], y)),
                         glms_vec4_add(glms_vec4_scale(t->col[2], z), t->col[3]));
}

/* As by lidar_path_at, but between two points and not two poses, which is less work. */
static vec4s place_pixel(const struct lidar_path *path, const struct sweep *sweep, int pixel)
{
    const float step = sweep->time_s[pixel / sweep->stride] * path->steps_per_s;
    const int before = knot_before(step);
    const vec3s p = sweep_point(sweep, pixel);
    const vec4s a = placed_by(&path->knots[before], p.x, p.y, p.z),
                b = placed_by(&path->knots[before + 1], p.x, p.y, p.z);
    return glms_vec4_add(a, glms_vec4_scale(glms_vec4_sub(b, a), step - (float)before));
}

void sweep_sample_place(struct sweep_sample *sample, const struct sweep *sweep,
                        const struct trajectory *trajectory, struct pose imu_frame_from_lidar, bool deskew)
{
    const double middle_s = trajectory->duration_s / 2;
    const struct vec3 middle = trajectory->knots[TRAJECTORY_STEPS / 2].position;
    struct lidar_path path;
    trajectory_lidar_path(trajectory, imu_frame_from_lidar, middle, deskew, &path);
    struct ndt_points *points = &sample->points;
    float *out[3] = {points->x, points->y, points->z};
    points->count = sample->pixel_count;
    sample->slice_count = points->count ? NDT_MAX_BATCHES : 0;
    for (int s = 0; s < sample->slice_count; s++) {
        struct sweep_slice *slice = &sample->slices[s];
        slice->first = points->count * s / sample->slice_count;
        slice->count = points->count * (s + 1) / sample->slice_count - slice->first;
        const int *pixels = sample->pixels + slice->first;
        const double time_s = deskew ? sweep->time_s[pixels[slice->count / 2] / sweep->stride] : middle_s;
        slice->from_middle_s = time_s - middle_s;
        slice->origin = trajectory_at(trajectory, time_s).position;
        const struct vec3 back = vec3_sub(middle, slice->origin);
        const vec4s shift = {{(float)back.x, (float)back.y, (float)back.z, 0}};
        for (int i = 0; i < slice->count; i++) {
            const vec4s point = glms_vec4_add(place_pixel(&path, sweep, pixels[i]), shift);
            for (int k = 0; k < 3; k++)
                out[k][slice->first + i] = point.raw[k];
        }
    }
}

static void pair_slices(struct ndt_pass *pass, const struct sweep_sample *sample, const double *error,
                        struct pose map_from_world)
{
    pass->batch_count = 0;
    for (int s = 0; s < sample->slice_count; s++) {
        const struct sweep_slice *slice = &sample->slices[s];
        double motion[6];
        for (int k = 0; k < 6; k++)
            motion[k] = error[k] + slice->from_middle_s * error[FILTER_VELOCITY + k];
        const struct pose world_from_points = ndt_move((struct pose){QUAT_IDENTITY, slice->origin}, motion);
        ndt_pair(pass, &sample->points, slice->first, slice->count,
                 pose_compose(map_from_world, world_from_points));
    }
}

static void add_system(struct ndt_system *sum, const struct ndt_system *system, double factor)
{
    for (int i = 0; i < 6; i++) {
        sum->gradient[i] += factor * system->gradient[i];
        for (int j = 0; j < 6; j++)
            sum->hessian[i][j] += factor * system->hessian[i][j];
    }
    sum->met += factor * system->met;
    sum->fitting += factor * system->fitting;
    sum->upright_met += factor * system->upright_met;
    sum->upright_fitting += factor * system->upright_fitting;
}

/* moments[k] is the sum of the slices' systems, each times its time to the power k. */
static void write_evidence(struct sweep_match *match, struct ndt_system *moments,
                           const struct ndt_degeneracy *degeneracy, struct quat world_from_map, double share)
{
    const struct mat3 r = quat_to_mat3(world_from_map);
    double turn[6][6] = {{0}}, to_world[36];
    for (int i = 0; i < 6; i++)
        memcpy(&turn[i][i - i % 3], r.m[i % 3], sizeof r.m[0]);
    matrix_multiply(6, 6, 6, (double *)turn, (const double *)degeneracy->projector, to_world);

    struct normal_equations *evidence = &match->evidence;
    for (int k = 0; k < 3; k++)
        matrix_sandwich(6, to_world, (double *)moments[k].hessian);
    for (int k = 0; k < 2; k++)
        matrix_multiply(6, 6, 1, to_world, moments[k].gradient, evidence->gradient + 6 * k);
    for (int i = 0; i < FILTER_SEEN; i++) {
        evidence->gradient[i] *= share;
        for (int j = 0; j < FILTER_SEEN; j++) {
            evidence->hessian[i][j] = share * moments[i / 6 + j / 6].hessian[i % 6][j % 6];
            /* The gradient was taken at the present error, and the filter wants it at the prediction. */
            evidence->gradient[i] -= evidence->hessian[i][j] * match->error[j];
        }
    }
}

/* travel is the motion of going along the road. */
static struct anchor find_anchor(struct sweep_match *match, struct sweep_sample *sample,
                                 const struct ndt_pass *pass, const double *travel, struct match_terms terms)
{
    float motion[6];
    for (int k = 0; k < 6; k++)
        motion[k] = (float)travel[k];
    struct anchor_tally fixed = {0}, doubtful = {0};
    double facing = 0;
    for (int s = 0; s < sample->slice_count; s++) {
        const struct sweep_slice *slice = &sample->slices[s];
        struct ndt_resistance resistance;
        KERNEL_PICK(pass->vector, ndt_resist)(&pass->batches[s], pass->slack, motion, &resistance);
        for (int i = 0; i < slice->count; i++) {
            if (resistance.chance[i] == 0)
                continue;
            facing += resistance.fitting[i];
            const enum landmark landmark = landmark_of(sample, slice->first + i);
            if (landmark != LANDMARK_NONE)
                anchor_count(landmark == LANDMARK_FIXED ? &fixed : &doubtful, &pass->batches[s], &resistance,
                             i, slice->from_middle_s);
        }
    }
    match->signs.facing_share = facing / max_int(sample->points.count, 1);
    return anchor_choose(&fixed, &doubtful, terms.trust, terms.slack_m > FINAL_SLACK_M);
}

static double anchor_variance(const struct anchor *anchor, const struct filter *filter)
{
    return 1 / fmax(LANDMARK_SHARE * anchor->stiffness[0], 1) +
           square(filter->inertial ? MAP_ERROR_M : COASTING_MAP_ERROR_M);
}

static void gate_anchor(struct sweep_match *match, const struct filter *filter, struct vec3 ahead)
{
    const struct anchor *anchor = &match->anchor;
    match->test_ratio = NAN;
    if (!anchor->places)
        return;
    const double innovation_m =
        vec3_dot(ahead, vec3_at(match->error + FILTER_POSITION)) - anchor->pull[0] / anchor->stiffness[0];
    const double variance =
        square(filter_deviation_along(filter, FILTER_POSITION, ahead)) + anchor_variance(anchor, filter);
    match->test_ratio = fabs(innovation_m) / (GATE_DEVIATIONS * sqrt(variance));
    if (!(match->test_ratio <= 1) && !(anchor->fixed && anchor->places >= FIRM_PLACES))
        match->anchor = (struct anchor){0};
}

/* Takes out all that the moments say of the distance travelled, and puts in what the anchor says. What they
 * say of the rest of the pose, given that distance, stays. */
static void replace_travel(struct ndt_system *moments, const double *travel, struct vec3 ahead,
                           const struct anchor *anchor, double weight)
{
    const double way[6] = {ahead.x, ahead.y, ahead.z};
    struct ndt_degeneracy free = {.count = 1};
    for (int i = 0; i < 6; i++)
        for (int j = 0; j < 6; j++)
            free.projector[i][j] = (i == j) - way[i] * travel[j];
    for (int k = 0; k < 3; k++) {
        ndt_release(&moments[k], &free);
        for (int i = 0; i < 3; i++) {
            moments[k].gradient[i] += k < 2 ? weight * anchor->pull[k] * way[i] : 0;
            for (int j = 0; j < 3; j++)
                moments[k].hessian[i][j] += weight * anchor->stiffness[k] * way[i] * way[j];
        }
    }
}

static void measure(struct sweep_match *match, struct sweep_sample *sample, const struct filter *filter,
                    const struct map_link *map, struct match_terms terms, struct ndt_pass *pass)
{
    const struct pose map_from_world = pose_inverse(map->world_from_map);
    pass->slack = ndt_slack_of(terms.slack_m);
    pair_slices(pass, sample, match->error, map_from_world);
    struct ndt_system moments[3] = {0};
    for (int s = 0; s < sample->slice_count; s++) {
        const struct ndt_system system = ndt_system_of(pass, s, 1);
        const double time_s = sample->slices[s].from_middle_s;
        add_system(&moments[0], &system, 1);
        add_system(&moments[1], &system, time_s);
        add_system(&moments[2], &system, square(time_s));
    }
    const struct ndt_system *whole = &moments[0];
    const struct ndt_degeneracy degeneracy = ndt_degenerate_directions(pass, whole);
    match->signs.overlap = whole->met / max_int(sample->points.count, 1);
    match->signs.agreement = whole->fitting / fmax(whole->met, 1);
    match->signs.upright_agreement = whole->upright_fitting / fmax(whole->upright_met, 1);
    match->signs.upright_share = whole->upright_met / max_int(sample->points.count, 1);

    const double share = filter->inertial ? effort_of(sample).independent_share : COASTING_SHARE;
    const struct vec3 ahead = quat_rotate(map_from_world.rotation, sample->ahead);
    double travel[6];
    ndt_travel(whole, ahead, travel);
    match->anchor = find_anchor(match, sample, pass, travel, terms);
    gate_anchor(match, filter, sample->ahead);
    match->weak_count = max_int(degeneracy.count, !match->anchor.places);
    replace_travel(
        moments, travel, ahead, &match->anchor,
        1 / (share * fmax(match->anchor.stiffness[0], 1) * anchor_variance(&match->anchor, filter)));
    write_evidence(match, moments, &degeneracy, map->world_from_map.rotation, share);
    match->evidence.blind = match->anchor.places ? (struct vec3){0, 0, 0} : sample->ahead;
}

void sweep_match(struct sweep_match *match, struct sweep_sample *sample, const struct filter *filter,
                 const struct map_link *map, struct match_terms terms, struct ndt_pass *pass)
{
    pass->voxels = map->voxels;
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        /* The last pass is always a strict one, since it is what judges the anchor. */
        if (iteration == MAX_ITERATIONS - 1)
            terms.slack_m = fmin(terms.slack_m, FINAL_SLACK_M);
        measure(match, sample, filter, map, terms, pass);
        double error[FILTER_SIZE], step[6];
        if (!filter_estimate(filter, &match->evidence, error)) {
            *match = SWEEP_MATCH_FAILED;
            return;
        }
        for (int k = 0; k < 6; k++)
            step[k] = error[k] - match->error[k];
        memcpy(match->error, error, sizeof error);
        const double moved_m = ndt_motion_m(step);
        if (terms.slack_m <= FINAL_SLACK_M && moved_m < effort_of(sample).settled_m)
            break;
        terms.slack_m = fmin(terms.slack_m, fmax(terms.slack_m * SLACK_DECAY, 3 * moved_m));
    }
}
