/* world.h: everything that one ride goes through, and where it all is at any time. */
#pragma once

#include "tools/pillion/sim/bike.h"
#include "tools/pillion/sim/models.h"

enum { SIM_RANGE_M = 100, SIM_FIRST_TRAFFIC_ID = 1001, SIM_FIRST_PARKED_ID = 100001 };

/* A road user or a parked vehicle: what the truth lists. */
struct sim_body {
    int id;
    enum sim_kind kind;
    struct sim_size size;
    bool dark;
    double lift_m;        /* above the ground, as on a pavement */
    struct sim_path path; /* a single knot for a parked vehicle */
    double from_s, to_s;  /* when it exists */
};

struct sim_world {
    const struct scene *scene;
    long pass;
    struct sim_rng by_seed, by_pass;
    struct sim_road road;
    struct sim_terrain *terrain;
    struct sim_bike bike;
    struct sim_shapes scenery; /* parked vehicles too */
    SIM_LIST(struct sim_body) bodies;
    int left_out; /* generated road users for which there was no room */
};

/* Borrows scene, and must not be moved afterwards. Call sim_world_free whether or not it succeeds. */
bool sim_world_build(struct sim_world *world, const struct scene *scene, const struct sim_take *take,
                     struct pillion_error *error);
void sim_world_free(struct sim_world *world);

static inline bool sim_body_is_parked(const struct sim_body *body)
{
    return body->path.count == 1;
}

/* Whether the body exists at that time, and is within about reach_m of the place. */
bool sim_body_is_near(const struct sim_body *body, double t_s, struct xyz place, double reach_m);
struct sim_figure sim_body_figure(const struct sim_world *world, int index, double t_s);

/* Another of the same kind: each dimension differs by up to the model's variety. */
struct sim_size sim_vary_size(enum sim_kind kind, struct sim_size size, struct sim_rng *rng);
