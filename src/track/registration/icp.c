/* Point-to-line ICP. The returns on a flat side fall where the sensor's rays do, wherever the side has slid
 * to, so only distances across the surface count. Noise tilts the normals, and that alone would seem to fix
 * the slide: the information that the tilts can explain is added up beside the real sum, and a direction is
 * believed only as far as it stands clear of that. */
#include "base/matrix.h"
#include "track/registration/icp_kernel.h"

#define NOISE_M 0.04F       /* range noise, and how far a real body departs from its outline */
#define SHARED_NOISE_M 0.03 /* the error that all points share, which no number of them averages away */
#define ON_MODEL_M 0.15F
#define COMPACT_M 0.25      /* the spread (rms radius) of a person; nothing this small has sides to match */
#define COMPACT_NOISE_M 0.1 /* limbs move a person's centroid by about this */
#define TILT_MARGIN 2.0

/* How far out the pose may still be, at each iteration. */
static const float slack_m[] = {0.5F, 0.2F, 0.05F, 0};

struct surface {
    float normal_x[ICP_MODEL_POINTS], normal_y[ICP_MODEL_POINTS];
    float variance_m2[ICP_MODEL_POINTS]; /* across the surface */
    float tilt_rad2[ICP_MODEL_POINTS];   /* the variance of the normal's direction */
    float reach_m[ICP_MODEL_POINTS];     /* a point farther off shows a part that the model lacks */
};

/* Over a small motion of the cloud: x, y, and a turn about the pivot measured in metres at the lever. */
struct equations {
    struct mat3 normal, from_tilts;
    double gradient[3];
    int matched, on_model;
    float on_model_m2;
};

struct pivot {
    float x, y, lever_m;
};

static void describe_surface(const struct icp_model *model, bool vector, struct surface *out)
{
    struct icp_patches patch;
    KERNEL_PICK(vector, icp_find_patches)(model, &patch);
    for (int i = 0; i < ICP_MODEL_POINTS; i++) {
        const float half_gap = (patch.xx[i] - patch.yy[i]) / 2, mean = (patch.xx[i] + patch.yy[i]) / 2;
        const float root = sqrtf(half_gap * half_gap + patch.xy[i] * patch.xy[i]) + 1e-9F;
        const float cos_twice = half_gap / root;
        const float across_m2 = max_float(mean - root, 0);
        out->normal_x[i] = -copysignf(sqrtf(max_float(1 - cos_twice, 0) / 2), patch.xy[i]);
        out->normal_y[i] = sqrtf(max_float(1 + cos_twice, 0) / 2);
        /* A patch that bends round a corner is thick, and its normal is that of neither side. */
        out->variance_m2[i] = NOISE_M * NOISE_M + 4 * across_m2;
        out->tilt_rad2[i] =
            min_float((across_m2 + NOISE_M * NOISE_M / max_float(patch.count[i], 1)) / (mean + root), 1);
        out->reach_m[i] = patch.count[i] >= 3 ? 0.6F * sqrtf(patch.radius2_m2[i]) : -INFINITY;
    }
}

static struct pivot find_pivot(const float *x, const float *y, int count)
{
    double sum_x = 0, sum_y = 0, squares = 0;
    for (int i = 0; i < count; i++) {
        sum_x += x[i];
        sum_y += y[i];
        squares += square(x[i]) + square(y[i]);
    }
    const double spread_m2 = (squares - (square(sum_x) + square(sum_y)) / count) / count;
    return (struct pivot){(float)(sum_x / count), (float)(sum_y / count), (float)sqrt(fmax(spread_m2, 1e-4))};
}

static void add_outer_product(struct mat3 *sum, const double row[3], double weight)
{
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            sum->m[i][j] += weight * row[i] * row[j];
}

static struct equations build_equations(const struct icp_model *model, const struct surface *surface,
                                        const struct icp_cloud *cloud, struct pivot pivot, float slack,
                                        bool vector)
{
    int nearest[ICP_CLUSTER_POINTS];
    KERNEL_PICK(vector, icp_nearest)(model, cloud, nearest);
    struct equations sums = {0};
    for (int i = 0; i < cloud->count; i++) {
        const int j = nearest[i];
        const float dx = cloud->x[i] - model->x[j], dy = cloud->y[i] - model->y[j];
        if (!(sqrtf(dx * dx + dy * dy) < surface->reach_m[j] + 2 * slack))
            continue;
        const float nx = surface->normal_x[j], ny = surface->normal_y[j];
        const float arm_x = (cloud->x[i] - pivot.x) / pivot.lever_m;
        const float arm_y = (cloud->y[i] - pivot.y) / pivot.lever_m;
        const float residual = nx * dx + ny * dy;
        const float expected_m2 = surface->variance_m2[j] + slack * slack;
        const float weight = 1 / (surface->variance_m2[j] * (1 + residual * residual / (4 * expected_m2)));
        const double across[3] = {nx, ny, arm_x * ny - arm_y * nx};
        const double along[3] = {-ny, nx, arm_x * nx + arm_y * ny};
        add_outer_product(&sums.normal, across, weight);
        add_outer_product(&sums.from_tilts, along, weight * surface->tilt_rad2[j]);
        for (int k = 0; k < 3; k++)
            sums.gradient[k] += weight * across[k] * residual;
        const bool on_model = fabsf(residual) < ON_MODEL_M;
        sums.matched++;
        sums.on_model += on_model;
        sums.on_model_m2 += on_model ? residual * residual : 0;
    }
    return sums;
}

/* Steps along the directions that the surface fixes, and returns the information about them. */
static struct mat3 solve(struct equations sums, double step[3])
{
    struct mat3 axes;
    double strengths[3];
    matrix_eigen(3, (const double *)&sums.normal, strengths, (double *)&axes);
    const struct mat3 from_tilts = pose2_carry(axes, sums.from_tilts);
    struct mat3 information = {0};
    step[0] = step[1] = step[2] = 0;
    for (int i = 0; i < 3; i++) {
        const double *axis = axes.m[i], strength = strengths[i];
        const double believed = strength - TILT_MARGIN * from_tilts.m[i][i];
        if (believed < 1)
            continue;
        const double pull =
            axis[0] * sums.gradient[0] + axis[1] * sums.gradient[1] + axis[2] * sums.gradient[2];
        for (int k = 0; k < 3; k++)
            step[k] -= axis[k] * pull / strength;
        add_outer_product(&information, axis, 1 / (1 / believed + square(SHARED_NOISE_M)));
    }
    return information;
}

/* Moves the cloud and its pivot, and returns the object's pose that puts them there. */
static struct pose2 move_cloud(struct icp_cloud *cloud, struct pivot *pivot, struct pose2 pose,
                               const double step[3])
{
    const double turn = step[2] / pivot->lever_m;
    const float c = cosf((float)turn), s = sinf((float)turn);
    const struct pivot old = *pivot;
    pivot->x += (float)step[0];
    pivot->y += (float)step[1];
    for (int i = 0; i < ICP_CLUSTER_POINTS; i++) {
        const float dx = cloud->x[i] - old.x, dy = cloud->y[i] - old.y;
        cloud->x[i] = pivot->x + c * dx - s * dy;
        cloud->y[i] = pivot->y + s * dx + c * dy;
    }
    return pose2_compose(pose, (struct pose2){old.x - c * pivot->x - s * pivot->y,
                                              old.y + s * pivot->x - c * pivot->y, -turn});
}

/* Iterating closest points between two blobs only brings their centroids together, so go straight there. */
static struct icp_result register_compact(struct pivot model, struct pivot cloud, struct pose2 predicted)
{
    const double information = 1 / square(COMPACT_NOISE_M);
    return (struct icp_result){
        .pose = pose2_compose(predicted, (struct pose2){cloud.x - model.x, cloud.y - model.y, 0}),
        .information = {{{information, 0, 0}, {0, information, 0}, {0, 0, 0}}},
        .fit = min_float((model.lever_m + NOISE_M) / cloud.lever_m, 1),
        .rms_m = fabsf(model.lever_m - cloud.lever_m)};
}

bool icp_register(const struct icp_model *model, struct pose2 predicted, const float (*xy)[2], int count,
                  bool vector, struct icp_result *out)
{
    if (count < 3 || model->count == 0)
        return false;
    struct icp_cloud cloud = {0};
    cloud.count = pose2_gather(predicted, xy, count, ICP_CLUSTER_POINTS, cloud.x, cloud.y);
    struct pivot pivot = find_pivot(cloud.x, cloud.y, cloud.count);
    const struct pivot middle = find_pivot(model->x, model->y, model->count);
    if (middle.lever_m < COMPACT_M) {
        if (!(hypotf(pivot.x - middle.x, pivot.y - middle.y) < 2 * slack_m[0]))
            return false;
        *out = register_compact(middle, pivot, predicted);
        return true;
    }

    struct surface surface;
    describe_surface(model, vector, &surface);
    struct pose2 pose = predicted;
    struct equations sums;
    struct mat3 about_pivot;
    for (int i = 0; i < COUNT_OF(slack_m); i++) {
        sums = build_equations(model, &surface, &cloud, pivot, slack_m[i], vector);
        if (sums.matched < 3)
            return false;
        double step[3];
        about_pivot = solve(sums, step);
        pose = move_cloud(&cloud, &pivot, pose, step);
    }

    const double c = cos(pose.heading), s = sin(pose.heading);
    const struct mat3 to_origin = {{{c, -s, 0}, {s, c, 0}, {-pivot.y, pivot.x, pivot.lever_m}}};
    *out = (struct icp_result){.pose = pose,
                               .information = pose2_carry(to_origin, about_pivot),
                               .fit = (float)sums.on_model / (float)cloud.count,
                               .rms_m = sqrtf(sums.on_model_m2 / (float)max_int(sums.on_model, 1))};
    return true;
}
