/* The accumulated cluster: which points an object's model keeps. */
#include "track/registration/icp_kernel.h"

enum {
    AGE_LIMIT = 10,   /* a second: longer than a post hides a car, shorter than its outline takes to change */
    HITS_AVERAGED = 4 /* beyond this many sightings a point follows the newer ones */
};

static void forget_old_points(struct icp_model *model)
{
    int kept = 0;
    for (int i = 0; i < model->count; i++) {
        model->x[kept] = model->x[i];
        model->y[kept] = model->y[i];
        model->hits[kept] = model->hits[i];
        model->age[kept] = model->age[i] + 1;
        kept += model->age[kept] <= AGE_LIMIT;
    }
    model->count = kept;
}

/* Wide enough that two sides of the object take two thirds of the model. */
static float point_spacing_m(const struct icp_cloud *cloud)
{
    float low_x = INFINITY, high_x = -INFINITY, low_y = INFINITY, high_y = -INFINITY;
    for (int i = 0; i < cloud->count; i++) {
        low_x = min_float(low_x, cloud->x[i]);
        high_x = max_float(high_x, cloud->x[i]);
        low_y = min_float(low_y, cloud->y[i]);
        high_y = max_float(high_y, cloud->y[i]);
    }
    return max_float((high_x - low_x + high_y - low_y) * (1.5F / ICP_MODEL_POINTS), 0.1F);
}

static bool is_within(const struct icp_model *model, int index, float x, float y, float reach_m)
{
    const float dx = x - model->x[index], dy = y - model->y[index];
    return dx * dx + dy * dy < reach_m * reach_m;
}

static void refresh_point(struct icp_model *model, int index, float x, float y)
{
    model->hits[index] += model->hits[index] < HITS_AVERAGED;
    model->x[index] += (x - model->x[index]) / (float)model->hits[index];
    model->y[index] += (y - model->y[index]) / (float)model->hits[index];
    model->age[index] = 0;
}

/* A free place, else that of the point longest unseen, else -1. */
static int make_room(struct icp_model *model)
{
    if (model->count < ICP_MODEL_POINTS)
        return model->count++;
    int oldest = 0;
    for (int i = 1; i < ICP_MODEL_POINTS; i++)
        oldest = model->age[i] > model->age[oldest] ? i : oldest;
    return model->age[oldest] > 0 ? oldest : -1;
}

void icp_absorb(struct icp_model *model, struct pose2 pose, const float (*xy)[2], int count, bool vector)
{
    struct icp_cloud cloud = {0};
    cloud.count = pose2_gather(pose, xy, count, ICP_CLUSTER_POINTS, cloud.x, cloud.y);
    const float spacing_m = point_spacing_m(&cloud);
    forget_old_points(model);

    int nearest[ICP_CLUSTER_POINTS];
    KERNEL_PICK(vector, icp_nearest)(model, &cloud, nearest);
    int fresh[ICP_CLUSTER_POINTS], fresh_count = 0;
    for (int i = 0; i < cloud.count; i++)
        if (model->count > 0 && is_within(model, nearest[i], cloud.x[i], cloud.y[i], spacing_m))
            refresh_point(model, nearest[i], cloud.x[i], cloud.y[i]);
        else
            fresh[fresh_count++] = i;

    int added[ICP_CLUSTER_POINTS], added_count = 0;
    for (int i = 0; i < fresh_count; i++) {
        const float x = cloud.x[fresh[i]], y = cloud.y[fresh[i]];
        int twin = added_count - 1;
        while (twin >= 0 && !is_within(model, added[twin], x, y, spacing_m))
            twin--;
        const int index = twin >= 0 ? added[twin] : make_room(model);
        if (index < 0)
            continue;
        if (twin < 0) {
            added[added_count++] = index;
            model->hits[index] = 0;
        }
        refresh_point(model, index, x, y);
    }
}

void icp_move_origin(struct icp_model *model, struct pose2 new_origin)
{
    float xy[ICP_MODEL_POINTS][2];
    for (int i = 0; i < model->count; i++) {
        xy[i][0] = model->x[i];
        xy[i][1] = model->y[i];
    }
    pose2_gather(new_origin, (const float(*)[2])xy, model->count, ICP_MODEL_POINTS, model->x, model->y);
}
