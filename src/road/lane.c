#include "road/lane.h"

/* Errors of direction at two places are correlated by the cosine of their distance over this. */
static const float CORRELATION_M = 50;
static const float BENT_WITHIN_M = 33; /* in which a wrong curvature makes the error of direction */
static const float CHORD_M = 6;        /* over which curvature is taken: two steps of the line, or more */
static const double HOLDING_MPS = 0.5; /* sideways; about the most at which anyone is holding a line */

/* Oncoming traffic is judged from farther off than a slow bike's path reaches. So the lane goes on as it was
 * bending, until it has turned back. */
static void carry_on(struct route *route)
{
    enum { STEP_M = 4, REACH_M = 105 };
    const int last = route->legs - 1;
    if (last < 1)
        return;
    const float last_m = route_end_m(route) - route->along_m[last];
    const float curvature_per_m =
        glms_vec2_cross(route->direction[last - 1], route->direction[last]) / last_m;
    while (route->legs + 1 < ROUTE_MAX_POINTS && route_end_m(route) < REACH_M &&
           2 * route->direction[route->legs - 1].x > -1)
        route_extend(route, STEP_M, curvature_per_m * STEP_M);
}

void lane_lay(struct lane *lane, const struct pillion_line *line, const struct lane_doubt *doubt)
{
    const struct route *route = &lane->route;
    route_from_line(&lane->route, line);
    const int end = route->legs;
    carry_on(&lane->route);
    for (int i = 0; i <= route->legs; i++) {
        const struct lane_doubt own = doubt[min_int(i, end)];
        const float phase_rad = route->along_m[i] / CORRELATION_M,
                    growth = i > end ? route->along_m[i] / max_float(route->along_m[end], 1) : 1;
        lane->error[i] = (struct lane_error){.turn_rad = {growth * own.sigma_rad * cosf(phase_rad),
                                                          growth * own.sigma_rad * sinf(phase_rad),
                                                          growth * own.unseen_rad}};
    }
    /* The line passes through the bike, so the error of place adds up from there, both ways. */
    for (int step = -1; step <= 1; step += 2)
        for (int i = route->origin_leg + step; i >= 0 && i <= route->legs; i += step) {
            const struct lane_error *nearer = &lane->error[i - step];
            const float run_m = route->along_m[i] - route->along_m[i - step];
            for (int k = 0; k < LANE_ERRORS; k++)
                lane->error[i].left_m[k] =
                    nearer->left_m[k] + run_m * (nearer->turn_rad[k] + lane->error[i].turn_rad[k]) / 2;
        }
}

struct lane_error lane_error_at(const struct lane *lane, float along_m)
{
    const struct route *route = &lane->route;
    int i = 0;
    while (i < route->legs && along_m > (route->along_m[i] + route->along_m[i + 1]) / 2)
        i++;
    struct lane_error error = lane->error[i];
    const int from = max_int(i - 1, 0), to = min_int(i + 1, route->legs);
    const float run_m = max_float(route->along_m[to] - route->along_m[from], 1);
    for (int k = 0; k < LANE_ERRORS; k++) {
        error.left_m[k] += error.turn_rad[k] * (along_m - route->along_m[i]);
        error.bend_per_m[k] = (lane->error[to].turn_rad[k] - lane->error[from].turn_rad[k]) / run_m +
                              error.turn_rad[k] / BENT_WITHIN_M;
    }
    return error;
}

float lane_curvature_per_m(const struct lane *lane, float along_m)
{
    return (float)wrap_angle(route_heading_rad(&lane->route, along_m + CHORD_M / 2) -
                             route_heading_rad(&lane->route, along_m - CHORD_M / 2)) /
           CHORD_M;
}

float lane_drift_m(float before_m, double sideways_mps, double dt_s)
{
    const double holding_per_s = exp(-square(sideways_mps / HOLDING_MPS));
    return (float)clamp(before_m * exp(-holding_per_s * dt_s) + sideways_mps * dt_s, -LANE_WIDTH_M,
                        LANE_WIDTH_M);
}

float lane_winding_per_m(const struct lane *lane, float along_m, float reach_m)
{
    const float here_per_m = lane_curvature_per_m(lane, along_m);
    return max_float(fabsf(lane_curvature_per_m(lane, along_m - reach_m) - here_per_m),
                     fabsf(lane_curvature_per_m(lane, along_m + reach_m) - here_per_m));
}
