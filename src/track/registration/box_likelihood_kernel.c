#include "track/registration/box_likelihood.h"

#include "base/units.h"

/* One axis of the box, in units of the blur's reach, and flipped so that the side seen is the positive one.
 */
struct axis {
    float scale, outer, inner;
};

static struct axis make_axis(const struct box_model *model, float size_m, int seen)
{
    const float per_m = 1 / (2.24F * model->blur_m); /* gives the blur below its standard deviation */
    const float outer = (size_m + model->band_m) / 2 * per_m;
    return (struct axis){seen < 0 ? -per_m : per_m, outer, seen ? outer - model->band_m * per_m : outer};
}

/* The share of a blur that lies below x, less a half. A cubic stands in for the error function. */
static inline float below(float x)
{
    const float t = min_float(max_float(x, -1), 1);
    return t * (0.75F - 0.25F * t * t);
}

void KERNEL(box_likelihood)(const struct box_model *model, const struct box_cloud *cloud,
                            const struct box_poses *poses, float score[BOX_POSES])
{
    const struct axis along = make_axis(model, model->length_m, model->end_seen);
    const struct axis across = make_axis(model, model->width_m, model->side_seen);
    float cosine[BOX_POSES], sine[BOX_POSES], sum[BOX_POSES] = {0};
    for (int i = 0; i < BOX_POSES; i++) {
        const float turn = poses->turn_rad[i], turn2 = turn * turn;
        cosine[i] = 1 - turn2 * (0.5F - turn2 * (1.0F / 24));
        sine[i] = turn * (1 - turn2 * (1.0F / 6 - turn2 * (1.0F / 120)));
    }
    for (int j = 0; j < cloud->count; j++)
        for (int i = 0; i < BOX_POSES; i++) {
            const float u = (cosine[i] * cloud->x[j] + sine[i] * cloud->y[j] - poses->x[i]) * along.scale;
            const float v = (cosine[i] * cloud->y[j] - sine[i] * cloud->x[j] - poses->y[i]) * across.scale;
            const float past_u = below(along.outer + u), past_v = below(across.outer + v);
            const float in_box = (below(along.outer - u) + past_u) * (below(across.outer - v) + past_v);
            const float off_band = (below(along.inner - u) + past_u) * (below(across.inner - v) + past_v);
            sum[i] += (BOX_SCORE_BAND - BOX_SCORE_OUTSIDE) * in_box -
                      (BOX_SCORE_BAND - BOX_SCORE_INSIDE) * off_band;
        }
    for (int i = 0; i < BOX_POSES; i++)
        score[i] = BOX_SCORE_OUTSIDE + sum[i] / (float)cloud->count;
}
