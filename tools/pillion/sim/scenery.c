#include "tools/pillion/sim/scenery.h"

#include "base/error.h"
#include "tools/pillion/sim/memory.h"

/* One side of one entry of the scene. */
struct row {
    struct sim_world *world;
    const struct scene_scenery *entry;
    const struct sim_model *model;
    struct sim_size size;
    double offset_m;
    int *parked; /* places for parked vehicles so far, empty ones too, so that ids hold between passes */
};

struct thing {
    double at_m, offset_m, turn;
    struct sim_size size;
    bool dark;
};

static bool is_vehicle(const struct row *row)
{
    return row->entry->kind == SIM_PARKED_CAR || row->entry->kind == SIM_PARKED_TRUCK;
}

static void put_up(const struct row *row, const struct thing *thing)
{
    struct sim_world *world = row->world;
    const struct sim_road_point point = sim_road_at(&world->road, thing->at_m, thing->offset_m);
    const double angle = radians(row->entry->heading_deg) + thing->turn, heading = point.heading + angle;
    if (is_vehicle(row)) {
        struct sim_knot *knot = sim_allocate(1, sizeof *knot);
        *knot = (struct sim_knot){{thing->at_m, thing->offset_m, angle, point.x, point.y, heading}};
        SIM_APPEND(world->bodies, ((struct sim_body){SIM_FIRST_PARKED_ID + *row->parked,
                                                     row->entry->kind,
                                                     thing->size,
                                                     thing->dark,
                                                     row->entry->lift_m,
                                                     {.count = 1, .knots = knot},
                                                     -INFINITY,
                                                     INFINITY}));
        struct sim_figure figure = sim_body_figure(world, world->bodies.count - 1, 0);
        figure.velocity = (struct xyz){0};
        sim_draw(&world->scenery, row->entry->kind, &figure);
        return;
    }
    const struct sim_ground ground = sim_ground_at(world->terrain, point.x, point.y);
    const struct xyz foot = {point.x, point.y, ground.z + row->entry->lift_m};
    const struct sim_attitude attitude =
        row->model->tilts ? sim_ground_attitude(ground, heading) : (struct sim_attitude){.yaw = heading};
    sim_draw(&world->scenery, row->entry->kind,
             &(struct sim_figure){
                 .frame = sim_frame_at(foot, attitude), .size = thing->size, .body = SIM_NO_BODY});
}

/* Whether it would stand in a side road, or nearer to some stretch of the road than its row is meant to. */
static bool is_in_the_way(const struct row *row, const struct thing *thing)
{
    const double side_road_m = 7, pavement_m = 3, slack_m = 0.6;
    const struct sim_road *road = &row->world->road;
    const double clear_m =
        fmin(fabs(thing->offset_m) - thing->size.width_m / 2, road->kerb_m + pavement_m) - slack_m;
    const struct sim_road_point centre = sim_road_at(road, thing->at_m, thing->offset_m);
    const double c = cos(centre.heading), s = sin(centre.heading);
    if (clear_m <= 0) /* it spans the road, or is meant to be on it */
        return false;
    for (int end = -1; end <= 1; end++)
        for (int side = -1; side <= 1; side += 2) {
            const double along_m = end * thing->size.length_m / 2, across_m = side * thing->size.width_m / 2;
            const double x = centre.x + along_m * c - across_m * s, y = centre.y + along_m * s + across_m * c;
            if (sim_road_distance(road, x, y, clear_m) < clear_m ||
                sim_side_road_distance(road, x, y, side_road_m) < side_road_m)
                return true;
        }
    return false;
}

static struct thing draw_piece(const struct row *row, double at_m, double step_m, struct sim_rng *rng)
{
    struct thing piece = {at_m, row->offset_m, 0, sim_vary_size(row->entry->kind, row->size, rng), false};
    /* Long enough to meet its neighbours along its outer edge in a bend. */
    const double curvature = sim_road_at(&row->world->road, at_m, 0).curvature;
    piece.size.length_m =
        step_m * (fabs(1 - curvature * row->offset_m) + fabs(curvature) * piece.size.width_m * 0.6) + 0.02;
    return piece;
}

static struct thing draw_thing(const struct row *row, double at_m, double step_m, struct sim_rng *rng)
{
    struct thing thing = {at_m, row->offset_m, 0, sim_vary_size(row->entry->kind, row->size, rng), false};
    thing.offset_m += copysign(sim_uniform(rng, 0, row->entry->scatter_m), row->offset_m);
    if (row->model->variety > 0)
        thing.at_m += sim_uniform(rng, -0.3, 0.3) * fmax(step_m - thing.size.length_m, 0);
    if (is_vehicle(row)) {
        thing.offset_m += sim_uniform(rng, -0.12, 0.12);
        thing.turn = (row->offset_m > 0 ? M_PI : 0) + sim_normal(rng, radians(1.5));
        thing.dark = sim_chance(rng, 0.2);
    } else if (!row->model->tilts && sim_chance(rng, 0.5)) {
        thing.turn = M_PI;
    }
    return thing;
}

/* Where an entry's things go: at the middles of `count` steps. A single thing has no steps. */
struct places {
    double from_m, step_m;
    int count;
};

static bool is_row(const struct scene_scenery *entry)
{
    return isnan(entry->at_m) || !isnan(entry->to_m);
}

static struct places places_of(const struct scene_scenery *entry, const struct sim_road *road)
{
    if (!is_row(entry))
        return (struct places){entry->at_m, 0, 1};
    const double from_m = isnan(entry->at_m) ? road->first_m : entry->at_m;
    const double span_m = (isnan(entry->to_m) ? road->last_m : entry->to_m) - from_m;
    const double every_m = isnan(entry->every_m) ? sim_model(entry->kind)->every_m : entry->every_m;
    const int count = (int)fmax(round(span_m / every_m), span_m > 0);
    return (struct places){from_m, span_m / max_int(count, 1), count};
}

static bool check_amount(const struct sim_world *world, struct pillion_error *error)
{
    double shapes = 0;
    for (int i = 0; i < world->scene->scenery.count; i++) {
        const struct scene_scenery *entry = &world->scene->scenery.items[i];
        shapes +=
            (1.0 + entry->both_sides) * places_of(entry, &world->road).count * sim_count_shapes(entry->kind);
        if (shapes > SIM_MAX_SHAPES)
            return error_set(error,
                             "entry %d of the scenery takes it beyond %d shapes; thin or shorten the rows",
                             i + 1, SIM_MAX_SHAPES);
    }
    return true;
}

static void put_up_row(const struct row *row, uint64_t key, bool present)
{
    const struct sim_world *world = row->world;
    const struct scene_scenery *entry = row->entry;
    const struct places places = places_of(entry, &world->road);
    for (int i = 0; i < places.count; i++) {
        const uint64_t place = key << 32 | (uint64_t)i;
        struct sim_rng rng = sim_fork(sim_fork(world->by_seed, SIM_FOR_SCENERY), place);
        if (is_vehicle(row) && sim_chance(&rng, 1.0 / 3))
            rng = sim_fork(sim_fork(world->by_pass, SIM_FOR_SCENERY), place);
        if (present && sim_chance(&rng, entry->share)) {
            const double step_m = places.step_m, at_m = places.from_m + (i + 0.5) * step_m;
            const struct thing thing =
                (row->model->unbroken ? draw_piece : draw_thing)(row, at_m, step_m, &rng);
            if (!is_in_the_way(row, &thing))
                put_up(row, &thing);
        }
        *row->parked += is_vehicle(row);
    }
}

bool sim_add_scenery(struct sim_world *world, struct pillion_error *error)
{
    if (!check_amount(world, error))
        return false;
    int parked = 0;
    for (int i = 0; i < world->scene->scenery.count; i++) {
        const struct scene_scenery *entry = &world->scene->scenery.items[i];
        const bool present = entry->survey || world->pass != 0;
        for (int side = 0; side <= entry->both_sides; side++) {
            const struct row row = {world,
                                    entry,
                                    sim_model(entry->kind),
                                    sim_model_size(entry->kind, entry->size),
                                    side ? -entry->offset_m : entry->offset_m,
                                    &parked};
            if (is_row(entry)) {
                put_up_row(&row, 2 * (uint64_t)i + (uint64_t)side, present);
                continue;
            }
            if (present)
                put_up(&row, &(struct thing){entry->at_m, row.offset_m, 0, row.size, false});
            parked += is_vehicle(&row);
        }
    }
    return true;
}
