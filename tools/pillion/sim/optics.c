#include "tools/pillion/sim/optics.h"

#include "tools/pillion/sim/caster.h"

static bool covers(const struct scene_dirt *dirt, double t_s, double azimuth)
{
    const double width_deg = dirt->to_deg - dirt->from_deg + (dirt->to_deg < dirt->from_deg ? 360 : 0);
    return t_s >= dirt->t_s && t_s < dirt->until_s &&
           fmod(degrees(azimuth) - dirt->from_deg + 720, 360) <= width_deg;
}

static void add_dirt(struct sim_window *window, const struct scene_dirt *dirt)
{
    for (int ring = 0; ring < SIM_RINGS; ring++) {
        const double elevation_deg = sim_ring_elevation_deg(ring);
        if (elevation_deg < dirt->low_deg || elevation_deg > dirt->high_deg)
            continue;
        window->passes[ring] *= (float)dirt->passes;
        window->loss[ring] += (1 - window->loss[ring]) * (float)dirt->loss;
        window->echo_m[ring] = max_float(window->echo_m[ring], (float)dirt->echo_m);
    }
}

void sim_window_at(struct sim_window *window, const struct scene_lidar *lidar, double t_s, double azimuth)
{
    *window = (struct sim_window){0};
    for (int ring = 0; ring < SIM_RINGS; ring++)
        window->passes[ring] = (float)lidar->power;
    for (int i = 0; i < lidar->dirt.count; i++)
        if (covers(&lidar->dirt.items[i], t_s, azimuth))
            add_dirt(window, &lidar->dirt.items[i]);
    for (int i = 0; i < lidar->dead_lasers.count; i++) {
        const struct scene_laser *dead = &lidar->dead_lasers.items[i];
        if (t_s >= dead->t_s)
            window->passes[dead->ring] = window->echo_m[dead->ring] = 0;
    }
}

bool sim_optics_are_spoilt(const struct scene *scene)
{
    const struct scene_lidar *lidar = &scene->lidar;
    return !isnan(scene->fog_m) || lidar->power < 1 || lidar->dirt.count > 0 || lidar->dead_lasers.count > 0;
}
