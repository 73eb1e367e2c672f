#include "track/registration/icp_kernel.h"

#include <string.h>

#define PATCH_LEAST_M \
    0.4F /* long enough for a direction through 3 cm of noise, and short against a car's end */
#define PATCH_MOST_M 1.5F

void KERNEL(icp_nearest)(const struct icp_model *model, const struct icp_cloud *cloud,
                         int nearest[ICP_CLUSTER_POINTS])
{
    /* The index rides in the low bits of the squared distance, so that one minimum finds both. */
    const int32_t index_bits = ICP_MODEL_POINTS - 1;
    int32_t best[ICP_CLUSTER_POINTS];
    for (int i = 0; i < ICP_CLUSTER_POINTS; i++)
        best[i] = INT32_MAX - index_bits;
    for (int j = 0; j < model->count; j++)
        for (int i = 0; i < ICP_CLUSTER_POINTS; i++) {
            const float dx = cloud->x[i] - model->x[j], dy = cloud->y[i] - model->y[j];
            const float distance2 = dx * dx + dy * dy;
            int32_t bits;
            memcpy(&bits, &distance2, sizeof bits);
            best[i] = min_int(best[i], (bits & ~index_bits) | j);
        }
    for (int i = 0; i < ICP_CLUSTER_POINTS; i++)
        nearest[i] = best[i] & index_bits;
}

/* A patch reaches a little past the point's second neighbour. */
static void find_radii(const struct icp_model *model, float radius2_m2[ICP_MODEL_POINTS])
{
    float first[ICP_MODEL_POINTS], second[ICP_MODEL_POINTS];
    for (int i = 0; i < ICP_MODEL_POINTS; i++)
        first[i] = second[i] = PATCH_MOST_M * PATCH_MOST_M;
    for (int j = 0; j < model->count; j++)
        for (int i = 0; i < ICP_MODEL_POINTS; i++) {
            const float dx = model->x[j] - model->x[i], dy = model->y[j] - model->y[i];
            const float distance2 = dx * dx + dy * dy + (i == j ? PATCH_MOST_M * PATCH_MOST_M : 0);
            second[i] = min_float(second[i], max_float(first[i], distance2));
            first[i] = min_float(first[i], distance2);
        }
    for (int i = 0; i < ICP_MODEL_POINTS; i++)
        radius2_m2[i] = max_float(1.2F * second[i], PATCH_LEAST_M * PATCH_LEAST_M);
}

void KERNEL(icp_find_patches)(const struct icp_model *model, struct icp_patches *out)
{
    struct icp_patches sums = {0};
    float sum_x[ICP_MODEL_POINTS] = {0}, sum_y[ICP_MODEL_POINTS] = {0};
    find_radii(model, sums.radius2_m2);
    for (int j = 0; j < model->count; j++)
        for (int i = 0; i < ICP_MODEL_POINTS; i++) {
            const float dx = model->x[j] - model->x[i], dy = model->y[j] - model->y[i];
            const bool inside = dx * dx + dy * dy < sums.radius2_m2[i];
            const float x = inside ? dx : 0, y = inside ? dy : 0;
            sums.count[i] += inside ? 1.0F : 0;
            sum_x[i] += x;
            sum_y[i] += y;
            sums.xx[i] += x * x;
            sums.xy[i] += x * y;
            sums.yy[i] += y * y;
        }
    for (int i = 0; i < ICP_MODEL_POINTS; i++) {
        const float share = 1 / max_float(sums.count[i], 1);
        const float x = sum_x[i] * share, y = sum_y[i] * share;
        sums.xx[i] = sums.xx[i] * share - x * x;
        sums.xy[i] = sums.xy[i] * share - x * y;
        sums.yy[i] = sums.yy[i] * share - y * y;
    }
    *out = sums;
}
