/* optics.h: what the air, the window and the lasers' own state leave of an echo.
 *
 * An echo's strength falls with the square of the range, so a loss of light acts as a longer range. */
#pragma once

#include <math.h>

#include "tools/pillion/sim/rays_kernel.h"
#include "tools/pillion/sim/scene.h"

/* The way out for each ring of one column. */
struct sim_window {
    float passes[SIM_RINGS]; /* share of a sound sensor's echo that is left */
    float loss[SIM_RINGS];   /* share of the firings that give no echo at any range */
    float echo_m[SIM_RINGS]; /* at which the dirt itself answers; 0 if it does not */
};

/* The azimuth is anticlockwise from the LiDAR's x, in radians. */
void sim_window_at(struct sim_window *window, const struct scene_lidar *lidar, double t_s, double azimuth);

/* Whether any firing of the ride loses light. */
bool sim_optics_are_spoilt(const struct scene *scene);

/* Per metre, one way. Visibility is where 5% of the contrast is left. */
static inline double sim_extinction(const struct scene *scene)
{
    return isnan(scene->fog_m) ? 0 : 3 / scene->fog_m;
}
