#include "track/gate.h"

struct gate gate_of(const struct track *track)
{
    const double *s = track->filter.state;
    struct gate gate = {.x = (float)s[KALMAN_X],
                        .y = (float)s[KALMAN_Y],
                        .vx = (float)s[KALMAN_VX],
                        .vy = (float)s[KALMAN_VY],
                        .forward_x = (float)track->forward.x,
                        .forward_y = (float)track->forward.y};
    for (int axis = 0; axis < AXES; axis++) {
        gate.half_m[axis] = track->shape.size_m[axis] / 2;
        gate.sd_m[axis] = (float)sqrt(kalman_variance(&track->filter, KALMAN_X, track_axis(track, axis)));
    }
    return gate;
}

/* How far the cluster's mean lies outside the box, less reach_m, in standard deviations, squared. */
static float outside(const struct gate *gate, const struct cluster *cluster, float reach_m)
{
    float local_m[AXES], sum = 0;
    gate_locate(gate, cluster->x, cluster->y, cluster->time_s, local_m);
    for (int axis = 0; axis < AXES; axis++) {
        const float gap_m = max_float(fabsf(local_m[axis]) - gate->half_m[axis] - reach_m, 0);
        const float sd_m = min_float(gate->sd_m[axis], axis == ALONG ? 1.5F : 0.7F),
                    noise_m = gate->half_m[axis] > 1 ? 0.3F : 0.15F;
        sum += gap_m * gap_m / (sd_m * sd_m + noise_m * noise_m);
    }
    return sum;
}

bool gate_admits(const struct gate *gate, const struct track *track, const struct cluster *cluster)
{
    if (outside(gate, cluster,
                1.7F * cluster->major_m + (cluster->entered && gate->half_m[ALONG] > 1.5F ? 0.6F : 0)) > 9)
        return false;
    /* The stray bits of a standing car must not inherit it when it starts. */
    if (cluster->roused_cells && !track->confirmed && track->appearance.points * 2 < (float)cluster->points)
        return false;
    /* What has stood in its place cannot be something fast; and a lost track must not settle on the scenery.
     */
    const bool still = 2 * cluster->still_cells > cluster->cells,
               quick = gate->vx * gate->vx + gate->vy * gate->vy > 9;
    if (still && (quick || track->unseen_s > 0.25F) && track->stopped_s == 0)
        return false;
    return cluster->strays <= 2 * cluster->points && (track->unseen_s < 0.45F || cluster->points >= 3);
}

/* Paper 2: the sum of the squared moves of the four bounds. */
static float boundary_difference(const struct appearance *was, const struct cluster *cluster, float dx,
                                 float dy)
{
    const float wider = (cluster->max_x - cluster->min_x) / 2 - was->half_x,
                deeper = (cluster->max_y - cluster->min_y) / 2 - was->half_y;
    return 2 * (dx * dx + dy * dy + wider * wider + deeper * deeper);
}

float gate_cost(const struct gate *gate, const struct track *track, const struct cluster *cluster,
                const struct track_settings *settings)
{
    const struct appearance *was = &track->appearance;
    const float dx = cluster->x - (gate->x + gate->vx * cluster->time_s + was->offset_x);
    const float dy = cluster->y - (gate->y + gate->vy * cluster->time_s + was->offset_y);
    const float scale_m2 =
        0.05F + gate->sd_m[ALONG] * gate->sd_m[ALONG] + 0.25F * gate->half_m[ALONG] * gate->half_m[ALONG];
    float cost = min_float(outside(gate, cluster, 0), 9) + min_float((dx * dx + dy * dy) / scale_m2, 4);
    if (settings->tracking_point)
        cost += min_float(boundary_difference(was, cluster, dx, dy) / (4 * scale_m2), 2);
    if (settings->model_free) {
        /* Paper 4: the spread along the cluster's principal axes changes little between sweeps. */
        const float major_m = cluster->major_m - was->major_m, minor_m = cluster->minor_m - was->minor_m;
        cost += min_float(
            (major_m * major_m + minor_m * minor_m) / (0.04F + 0.25F * was->major_m * was->major_m), 2);
    }
    const float fewer = (was->points - (float)cluster->points) / (was->points + (float)cluster->points + 4);
    return cost + 4 * fewer * fewer + 2 * min_float(track->unseen_s, 1);
}

void gate_remember(struct track *track, const struct cluster *cluster)
{
    const struct vec2 centre = kalman_position(&track->filter, cluster->time_s);
    track->appearance = (struct appearance){cluster->x - (float)centre.x,
                                            cluster->y - (float)centre.y,
                                            (cluster->max_x - cluster->min_x) / 2,
                                            (cluster->max_y - cluster->min_y) / 2,
                                            cluster->major_m,
                                            cluster->minor_m,
                                            (float)cluster->points};
}
