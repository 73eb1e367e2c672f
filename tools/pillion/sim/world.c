#include "tools/pillion/sim/world.h"

#include "base/error.h"
#include "tools/pillion/sim/memory.h"
#include "tools/pillion/sim/scenery.h"
#include "tools/pillion/sim/traffic.h"

static bool add_actors(struct sim_world *world, struct pillion_error *error)
{
    const double most_s = 1e6; /* 720 MB of knots */
    const struct scene *scene = world->scene;
    const struct sim_path *ride = &world->bike.path;
    double total_s = 0;
    for (int i = 0; i < scene->actors.count; i++)
        total_s += fmax(world->bike.whole_s, scene->actors.items[i].motion.when_s);
    if (total_s > most_s)
        return error_set(error,
                         "the actors' times add up to %.0f s, and may be at most %.0f; shorten the ride",
                         total_s, most_s);
    for (int i = 0; i < scene->actors.count; i++) {
        const struct scene_actor *actor = &scene->actors.items[i];
        if (world->pass == 0 && !actor->survey)
            continue;
        struct sim_body body = {.id = i + 1,
                                .kind = actor->kind,
                                .size = sim_model_size(actor->kind, actor->size),
                                .dark = actor->dark,
                                .path = sim_path_plan(&actor->motion, &world->road, ride->first,
                                                      ride->first + ride->count - 1, SIM_ACTOR_ROUNDING_S),
                                .from_s = -INFINITY,
                                .to_s = INFINITY};
        sim_path_finish(&body.path, &world->road, SIM_ACTOR_ROUNDING_S);
        SIM_APPEND(world->bodies, body);
    }
    return true;
}

bool sim_world_build(struct sim_world *world, const struct scene *scene, const struct sim_take *take,
                     struct pillion_error *error)
{
    *world = (struct sim_world){.scene = scene, .pass = take->pass, .by_seed = {(uint64_t)take->seed}};
    world->by_pass = sim_fork(world->by_seed, ~(uint64_t)take->pass);
    if (!sim_road_build(&world->road, &scene->road, error))
        return false;
    world->terrain = sim_terrain_create(&world->road, sim_fork(world->by_seed, SIM_FOR_TERRAIN));
    if (!sim_bike_plan(&world->bike, scene, take, &world->road, world->terrain,
                       sim_fork(world->by_pass, SIM_FOR_BIKE), error) ||
        !add_actors(world, error) || !sim_add_scenery(world, error))
        return false;
    sim_add_traffic(world);
    return true;
}

void sim_world_free(struct sim_world *world)
{
    for (int i = 0; i < world->bodies.count; i++)
        free(world->bodies.items[i].path.knots);
    free(world->bodies.items);
    free(world->scenery.items);
    free(world->bike.path.knots);
    sim_terrain_destroy(world->terrain);
    sim_road_free(&world->road);
}

bool sim_body_is_near(const struct sim_body *body, double t_s, struct xyz place, double reach_m)
{
    if (t_s < body->from_s || t_s > body->to_s)
        return false;
    const struct sim_knot *knot = sim_path_knot(&body->path, (int)(t_s / SIM_KNOT_S + 0.5));
    return square(knot->of[SIM_X] - place.x) + square(knot->of[SIM_Y] - place.y) < square(reach_m);
}

struct sim_figure sim_body_figure(const struct sim_world *world, int index, double t_s)
{
    const struct sim_body *body = &world->bodies.items[index];
    const struct sim_state state = sim_path_at(&body->path, t_s);
    const struct sim_ground ground = sim_ground_at(world->terrain, state.of[SIM_X], state.of[SIM_Y]);
    struct sim_attitude attitude = sim_ground_attitude(ground, state.of[SIM_HEADING]);
    if (body->kind == SIM_PEDESTRIAN)
        attitude.roll = attitude.pitch = 0;
    else if (!sim_model(body->kind)->tilts)
        attitude.roll = clamp(state.of[SIM_LEAN], -0.9, 0.9);

    const double vx = state.rate[SIM_X], vy = state.rate[SIM_Y];
    const double cycle_m = body->kind == SIM_PEDESTRIAN ? 0.85 * body->size.height_m : 4.5; /* two steps */
    const double swing = 0.4 * fmin(sqrt(vx * vx + vy * vy) / 1.3, 1);
    return (struct sim_figure){
        .frame =
            sim_frame_at((struct xyz){state.of[SIM_X], state.of[SIM_Y], ground.z + body->lift_m}, attitude),
        .size = body->size,
        .velocity = {vx, vy, vx * ground.slope_x + vy * ground.slope_y},
        .stride = swing * sin(2 * M_PI * state.of[SIM_ODOMETER] / cycle_m + body->id),
        .dark = body->dark,
        .body = index};
}

struct sim_size sim_vary_size(enum sim_kind kind, struct sim_size size, struct sim_rng *rng)
{
    const double variety = sim_model(kind)->variety;
    const bool fits_a_lane = kind <= SIM_PARKED_TRUCK;
    size.length_m *= 1 + sim_uniform(rng, -variety, variety);
    size.width_m *= 1 + sim_uniform(rng, -variety, variety) * (fits_a_lane ? 0.2 : 1);
    size.height_m *= 1 + sim_uniform(rng, -variety, variety) * (fits_a_lane ? 0.7 : 1);
    if ((kind == SIM_CAR || kind == SIM_PARKED_CAR) && sim_chance(rng, 0.15)) /* a van */
        size = (struct sim_size){size.length_m * 1.12, size.width_m * 1.07, size.height_m * 1.3};
    return size;
}
