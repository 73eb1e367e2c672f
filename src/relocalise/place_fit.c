#include "relocalise/place_fit.h"

enum { HEIGHT_VOTERS = 64, HEIGHT_SPAN_M = 128, BINS_PER_M = 4, ROUGH_POINTS = 768 };

/* Whatever is lower than a van's roof may be traffic, or a car parked since the survey. */
static const float TALL_M = 2.2F, LOW_WEIGHT = 0.4F;
/* Lower than this, a point may be ground to the map. */
static const float LEAST_HEIGHT_M = 0.4F;
static const double TOLERANCE_M = 0.2, SLIDE_M = 2.5;

static const double LEAST_EXPLAINED = 0.5;
static const double LEAST_DISTINCT = 0.45; /* of what sliding leaves unexplained, the share explained here */
static const double LEAST_DISTINCT_WEIGHT = 15;
static const double CONTENDER_MARGIN = 0.08, LEAST_LEADING_SCORE = 0.6;

static struct vec3 position_of(const struct query_point *point)
{
    return (struct vec3){point->x, point->y, point->z};
}

/* The height that puts most of the nearby ground on level surfaces; a flyover has more than one. */
static double vote_height(const struct place_query *query, const struct voxel_table *voxels, struct pose flat,
                          int low_z, int high_z)
{
    uint16_t votes[(HEIGHT_SPAN_M + 16) * BINS_PER_M] = {0};
    const int base_z = low_z - 8;
    int voters = 0;
    for (int i = 0; i < query->point_count && voters < HEIGHT_VOTERS; i++) {
        const struct vec3 p = position_of(&query->points[i]);
        if (query->points[i].height_m != 0 || vec3_norm(p) > 25 || fabs(p.z) > 6)
            continue;
        voters++;
        struct voxel_index at = voxel_index_at(pose_apply(flat, p));
        for (at.z = low_z; at.z <= min_int(high_z, low_z + HEIGHT_SPAN_M); at.z++) {
            const struct voxel *voxel = voxel_table_find(voxels, voxel_key(at));
            if (!voxel)
                continue;
            const struct voxel_surface surface = voxel_surface_of(voxel);
            if (surface.information[5] > 0.8F * voxel_sharpness(&surface))
                votes[(int)((at.z - base_z + surface.mean[2] - p.z) * BINS_PER_M)]++;
        }
    }
    int best = 1, most = 0;
    for (int bin = 1; bin < COUNT_OF(votes) - 1; bin++) {
        const int sum = votes[bin - 1] + 2 * votes[bin] + votes[bin + 1];
        if (sum > most)
            most = sum, best = bin;
    }
    return base_z + (best + 0.5) / BINS_PER_M;
}

struct place_fit place_fit_find(const struct place_query *query, const struct voxel_table *voxels,
                                struct place place, int low_z, int high_z, struct ndt_points *points,
                                bool vector)
{
    struct pose guess = {quat_exp((struct vec3){0, 0, place.yaw_rad}), {place.x, place.y, 0}};
    guess.position.z = vote_height(query, voxels, guess, low_z, high_z);
    for (int i = 0; i < query->point_count; i++) {
        const struct query_point *p = &query->points[i];
        points->x[i] = p->x, points->y[i] = p->y, points->z[i] = p->z;
    }
    points->count = min_int(query->point_count, ROUGH_POINTS);
    struct ndt_result match = ndt_align(points, voxels, guess, NDT_WIDE, vector);
    points->count = query->point_count;
    if (match.converged)
        match = ndt_align(points, voxels, match.map_from_points, NDT_NARROW, vector);
    return place_fit_judge(query, voxels, &match);
}

/* A thinned cloud leaves most sub-cells of a wall empty, so lying on the voxel's surface counts too. */
static bool on_surface(const struct voxel *voxel, const float offset[3])
{
    const struct voxel_surface surface = voxel_surface_of(voxel);
    return voxel_distance2(&surface, offset) < (float)square(TOLERANCE_M / 2) * voxel_sharpness(&surface);
}

/* p is from the anchor, which keeps floats exact. */
static bool is_explained(const struct voxel_table *voxels, struct voxel_index anchor, struct vec3 p)
{
    static const float around[][3] = {{0, 0, 0}, {1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}};
    for (int i = 0; i < COUNT_OF(around); i++) {
        float offset[3] = {(float)(p.x + TOLERANCE_M * around[i][0]),
                           (float)(p.y + TOLERANCE_M * around[i][1]), (float)p.z};
        int whole[3];
        for (int axis = 0; axis < 3; axis++) {
            whole[axis] = floor_int(offset[axis] + 0.5F);
            offset[axis] -= (float)whole[axis];
        }
        const struct voxel *voxel = voxel_table_find(
            voxels,
            voxel_key((struct voxel_index){anchor.x + whole[0], anchor.y + whole[1], anchor.z + whole[2]}));
        if (voxel && (voxel->occupied & voxel_bit(offset[0], offset[1], offset[2]) ||
                      (i == 0 && voxel->occupied && on_surface(voxel, offset))))
            return true;
    }
    return false;
}

/* Along the ground, the way in which the match is held least: as a rule, along the road. */
static struct vec3 slide_of(const struct ndt_result *match)
{
    const double(*h)[6] = match->information;
    const double firmest_rad = 0.5 * atan2(2 * h[0][1], h[0][0] - h[1][1]);
    const double x = -SLIDE_M * sin(firmest_rad), y = SLIDE_M * cos(firmest_rad);
    const double climb = h[2][2] > 0 ? -(h[2][0] * x + h[2][1] * y) / h[2][2] : 0;
    return (struct vec3){x, y, clamp(climb, -1, 1)};
}

struct place_fit place_fit_judge(const struct place_query *query, const struct voxel_table *voxels,
                                 const struct ndt_result *match)
{
    struct place_fit fit = {.map_from_query = match->map_from_points, .held = match->weak_count == 0};
    const struct voxel_index anchor = voxel_index_at(fit.map_from_query.position);
    const struct pose anchor_from_query = {fit.map_from_query.rotation,
                                           vec3_sub(fit.map_from_query.position, voxel_centre(anchor))};
    const struct vec3 slide = slide_of(match);
    for (int i = 0; i < query->point_count; i++) {
        const struct query_point *point = &query->points[i];
        if (point->height_m < LEAST_HEIGHT_M)
            continue;
        const double weight = point->height_m < TALL_M ? LOW_WEIGHT : 1;
        const struct vec3 p = pose_apply(anchor_from_query, position_of(point));
        fit.weight += weight;
        fit.explained += weight * is_explained(voxels, anchor, p);
        fit.explained_slid += 0.5 * weight *
                              (is_explained(voxels, anchor, vec3_add(p, slide)) +
                               is_explained(voxels, anchor, vec3_sub(p, slide)));
    }
    fit.explained /= fmax(fit.weight, 1);
    fit.explained_slid /= fmax(fit.weight, 1);
    return fit;
}

bool place_fit_good(const struct place_fit *fit)
{
    const double gain = fit->explained - fit->explained_slid;
    return fit->held && fit->explained >= LEAST_EXPLAINED &&
           gain >= LEAST_DISTINCT * (1 - fit->explained_slid) && gain * fit->weight >= LEAST_DISTINCT_WEIGHT;
}

static bool is_rival(const struct place_fit *rival, const struct place_fit *best)
{
    const struct pose between = pose_compose(pose_inverse(best->map_from_query), rival->map_from_query);
    const bool same = vec3_norm(between.position) < 1 && vec3_norm(quat_log(between.rotation)) < radians(3);
    const double lead = best->explained - rival->explained;
    return !same && (lead < 0.25 * (best->explained - best->explained_slid) ||
                     lead * best->weight < LEAST_DISTINCT_WEIGHT);
}

const struct place_fit *place_fit_winner(const struct place_fit *fits, int count)
{
    const struct place_fit *best = &fits[0];
    for (int i = 1; i < count; i++)
        best = fits[i].explained > best->explained ? &fits[i] : best;
    for (int i = 0; i < count; i++)
        if (is_rival(&fits[i], best))
            return NULL;
    return place_fit_good(best) ? best : NULL;
}

int place_contenders(const struct place_search *search)
{
    if (search->count == 0 || search->places[0].score < LEAST_LEADING_SCORE)
        return 0;
    int count = 0;
    while (count < search->count && search->places[count].score >= search->places[0].score - CONTENDER_MARGIN)
        count++;
    if (search->crowded && count == search->count)
        return 0;
    /* Among identical houses, parked cars alone can give one place its lead; the runner-up shows that. */
    return max_int(count, min_int(search->count, 2));
}
