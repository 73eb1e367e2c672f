/* bike.h: the bike's pose at any moment of the ride. Times are the scene's. */
#pragma once

#include "tools/pillion/sim/path.h"
#include "tools/pillion/sim/terrain.h"

/* Which ride through a scene is wanted. */
struct sim_take {
    long seed, pass;
    bool reverse;
    double start_m, wait_s;
    double duration_s; /* 0 for all of it */
};

enum { SIM_TREMORS = 12 };

struct sim_bike {
    const struct scene_bike *plan;
    struct sim_terrain *terrain;
    struct sim_path path;
    double start_s, end_s; /* of what is recorded */
    double whole_s;        /* when the scene's ride ends, however much of it is recorded */
    struct {
        double rate, phase;
    } tremors[SIM_TREMORS];
};

struct sim_bike_pose {
    struct sim_frame body; /* leans with the bike; its origin is on the road between the tyres */
    struct sim_attitude attitude;
    double speed_mps; /* negative when going backwards */
    double yaw_rate;
};

/* Borrows scene and terrain. Release path.knots with free, whether or not it succeeds. */
bool sim_bike_plan(struct sim_bike *bike, const struct scene *scene, const struct sim_take *take,
                   const struct sim_road *road, struct sim_terrain *terrain, struct sim_rng rng,
                   struct pillion_error *error);

struct sim_bike_pose sim_bike_at(const struct sim_bike *bike, double t_s);

/* A sensor's frame in the body frame; its position counts from `from`. */
struct sim_frame sim_mounting(const struct scene_device *device, struct xyz from);

/* The same frame at a time, turned about its own origin by the device's slips. */
struct sim_frame sim_slipped(const struct scene_device *device, struct sim_frame mounting, double t_s);
