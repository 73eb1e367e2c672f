#include "tools/pillion/sim/caster.h"

#include "tools/pillion/sim/memory.h"

#define FAN_S (SIM_FAN_COLUMNS * SIM_COLUMN_S)
#define GRASS_M 0.08f

enum { SECTOR_FANS = 6, RENEW_M = 8, LONGEST_SPRAY_M = 15, GROUND_RAYS = 12, TANGENT_STEPS = 512 };

/* A sphere around a shape. */
struct bound {
    struct xyz centre;
    double radius_m;
    const struct sim_shape *shape;
};

/* The LiDAR over some span of time, looking along the middle of what it sweeps meanwhile. */
struct view {
    struct sim_frame frame;
    struct xyz velocity, turn; /* the first in the world, the second in the frame */
    double t_s, half_span_s;
    double sine, cosine; /* of half the angle that it covers */
    double blur;         /* the angle by which its own turning can move a ray */
    struct xyz edges[2]; /* inward normals of the two planes between which all its rays lie, in the world */
};

struct sim_caster {
    const struct sim_world *world;
    bool vector;
    struct sim_frame mounting;
    struct sim_firings firings;
    unsigned char rings_below[2 * TANGENT_STEPS + 1]; /* by the tangent of an elevation, from -1 to 1 */
    struct sim_fan fan;

    struct xyz renewed_at;
    SIM_LIST(struct bound) in_range, in_sector;
    struct sim_shapes moving; /* as they are at sector_s */
    double sector_s;

    struct sim_frame last_end; /* the LiDAR at the end of the last fan, which is where the next begins */
    double last_end_s;
};

static double ring_elevation(const struct sim_world *world, int ring)
{
    return radians(sim_ring_elevation_deg(ring) + world->scene->lidar.elevation_offset_deg);
}

struct sim_caster *sim_caster_create(const struct sim_world *world, bool vector)
{
    struct sim_caster *caster = sim_allocate(1, sizeof *caster);
    caster->world = world;
    caster->vector = vector;
    caster->mounting = sim_mounting(&world->scene->lidar.device, (struct xyz){0});
    caster->renewed_at.x = caster->sector_s = caster->last_end_s = INFINITY;
    for (int slot = 0; slot < SIM_RINGS; slot++) {
        const int ring = sim_ring_of_slot(slot);
        for (int column = 0; column < SIM_FAN_COLUMNS; column++) {
            const int ray = ring * SIM_FAN_COLUMNS + column;
            caster->firings.level[ray] = (float)cos(ring_elevation(world, ring));
            caster->firings.rise[ray] = (float)sin(ring_elevation(world, ring));
            caster->firings.when_s[ray] = (float)(column * SIM_COLUMN_S + slot * SIM_FIRING_S - FAN_S / 2);
        }
        for (int i = 0; i <= 2 * TANGENT_STEPS; i++)
            caster->rings_below[i] += tan(ring_elevation(world, ring)) < (double)i / TANGENT_STEPS - 1;
    }
    return caster;
}

void sim_caster_destroy(struct sim_caster *caster)
{
    free(caster->in_range.items);
    free(caster->in_sector.items);
    free(caster->moving.items);
    free(caster);
}

static struct sim_frame lidar_at(const struct sim_caster *caster, double t_s)
{
    const struct sim_bike_pose pose = sim_bike_at(&caster->world->bike, t_s);
    return sim_nest(&pose.body, sim_slipped(&caster->world->scene->lidar.device, caster->mounting, t_s));
}

static struct view view_between(struct sim_frame from, struct sim_frame to, double start_s, double span_s,
                                double azimuth, double spin)
{
    const double half = spin * span_s / 2;
    struct view view = {.t_s = start_s + span_s / 2, .half_span_s = span_s / 2};
    const struct xyz zero = {0};
    view.frame = (struct sim_frame){xyz_rate(zero, xyz_plus(from.forward, to.forward, 1), 2),
                                    xyz_rate(zero, xyz_plus(from.left, to.left, 1), 2),
                                    xyz_rate(zero, xyz_plus(from.up, to.up, 1), 2),
                                    xyz_rate(zero, xyz_plus(from.origin, to.origin, 1), 2)};
    view.velocity = xyz_rate(from.origin, to.origin, span_s);
    const struct xyz turn = sim_outward(&view.frame, sim_turn_rate(&from, &to, span_s));
    sim_turn_axes(&view.frame.forward, &view.frame.left, -(azimuth + half));
    view.turn = sim_inward(&view.frame, turn);
    view.blur = 1.5 * sqrt(xyz_dot(turn, turn)) * view.half_span_s + 1e-4;
    view.sine = sin(fmin(half + view.blur, 1.5));
    view.cosine = sqrt(1 - square(view.sine));
    for (int side = 0; side < 2; side++)
        view.edges[side] =
            sim_outward(&view.frame, (struct xyz){view.sine, side ? view.cosine : -view.cosine, 0});
    return view;
}

static inline bool may_see(const struct view *view, struct xyz centre, double radius_m)
{
    const struct xyz away = xyz_plus(centre, view->frame.origin, -1);
    const double a = xyz_dot(away, view->edges[0]), b = xyz_dot(away, view->edges[1]);
    return (a < b ? a : b) > -radius_m;
}

static void renew_range(struct sim_caster *caster, struct xyz place)
{
    const struct sim_shapes *scenery = &caster->world->scenery;
    caster->renewed_at = place;
    caster->in_range.count = 0;
    for (int i = 0; i < scenery->count; i++) {
        const struct sim_shape *shape = &scenery->items[i];
        const struct xyz away = xyz_plus(shape->frame.origin, place, -1);
        if (xyz_dot(away, away) < square(SIM_RANGE_M + RENEW_M + shape->radius_m))
            SIM_APPEND(caster->in_range, ((struct bound){shape->frame.origin, shape->radius_m, shape}));
    }
}

static void draw_moving(struct sim_caster *caster, const struct view *view)
{
    const struct sim_world *world = caster->world;
    const double rain = world->scene->rain, slack_m = 1 + (rain > 0 ? LONGEST_SPRAY_M : 0);
    caster->moving.count = 0;
    for (int i = 0; i < world->bodies.count; i++) {
        const struct sim_body *body = &world->bodies.items[i];
        if (sim_body_is_parked(body) ||
            !sim_body_is_near(body, view->t_s, view->frame.origin, SIM_RANGE_M + 10))
            continue;
        const struct sim_figure figure = sim_body_figure(world, i, view->t_s);
        const double radius_m = (body->size.length_m + body->size.width_m) / 2 + body->size.height_m;
        if (!may_see(view, figure.frame.origin, radius_m + slack_m))
            continue;
        sim_draw(&caster->moving, body->kind, &figure);
        if (body->kind <= SIM_TWO_WHEELER)
            sim_draw_spray(&caster->moving, figure, rain);
    }
    const struct sim_figure own = {.frame = sim_bike_at(&world->bike, view->t_s).body,
                                   .size = sim_model(SIM_TWO_WHEELER)->size,
                                   .velocity = view->velocity,
                                   .body = SIM_NO_BODY};
    sim_draw_own_bike(&caster->moving, &world->scene->bike, own);
    sim_draw_spray(&caster->moving, own, rain);
}

static double speed_mps(struct xyz velocity)
{
    return sqrt(xyz_dot(velocity, velocity));
}

static void choose_sector(struct sim_caster *caster, double start_s, double azimuth, double spin)
{
    const double span_s = SECTOR_FANS * FAN_S * 1.01; /* the sensor's clock and its rotor both wander */
    const struct view view = view_between(lidar_at(caster, start_s), lidar_at(caster, start_s + span_s),
                                          start_s, span_s, azimuth, spin);
    const struct xyz moved = xyz_plus(view.frame.origin, caster->renewed_at, -1);
    if (xyz_dot(moved, moved) > square(RENEW_M - 1))
        renew_range(caster, view.frame.origin);
    caster->sector_s = view.t_s;
    caster->in_sector.count = 0;

    const double travel_m = speed_mps(view.velocity) * view.half_span_s + 0.01;
    for (int i = 0; i < caster->in_range.count; i++) {
        struct bound bound = caster->in_range.items[i];
        bound.radius_m += travel_m;
        if (may_see(&view, bound.centre, bound.radius_m))
            SIM_APPEND(caster->in_sector, bound);
    }
    draw_moving(caster, &view);
    for (int i = 0; i < caster->moving.count; i++) {
        const struct sim_shape *shape = &caster->moving.items[i];
        const double radius_m = shape->radius_m + travel_m + speed_mps(shape->velocity) * view.half_span_s;
        if (may_see(&view, shape->frame.origin, radius_m))
            SIM_APPEND(caster->in_sector, ((struct bound){shape->frame.origin, radius_m, shape}));
    }
}

static int32_t tag_of(enum sim_material material, int body)
{
    return (body - SIM_NO_BODY) * SIM_MATERIALS + (int)material;
}

static struct xyz ray_direction(const struct sim_fan *fan, const struct view *view, int ray)
{
    return sim_outward(&view->frame, (struct xyz){fan->x[ray], fan->y[ray], fan->z[ray]});
}

/* Traces only the lowest of a few neighbouring rays. The others meet the plane that touches the ground there,
 * unless they land so far apart that the ground could have curved away by millimetres. */
static void cast_ground(struct sim_caster *caster, const struct view *view, struct sim_ground below,
                        int first, int end)
{
    const double near_enough_m = 2;
    struct sim_terrain *terrain = caster->world->terrain;
    const struct xyz a = ray_direction(&caster->fan, view, first),
                     b = ray_direction(&caster->fan, view, end - 1);
    const struct xyz lowest = a.z < b.z ? a : b, highest = a.z < b.z ? b : a;
    struct sim_ground ground = below;
    const double range_m = sim_ground_trace(terrain, view->frame.origin, lowest, SIM_RANGE_M, &ground);
    if (isinf(range_m))
        return;
    const struct xyz up = {-ground.slope_x, -ground.slope_y, 1};
    const double height_m = -range_m * xyz_dot(up, lowest), fall = -xyz_dot(up, highest);
    if (end - first > 1 && fabs(height_m - range_m * fall) > near_enough_m * fall) {
        cast_ground(caster, view, below, first, (first + end) / 2);
        cast_ground(caster, view, below, (first + end) / 2, end);
        return;
    }
    const struct xyz hit = xyz_plus(view->frame.origin, lowest, range_m),
                     normal = sim_inward(&view->frame, up);
    const bool paved = sim_ground_is_paved(terrain, hit.x, hit.y);
    const struct sim_plane plane = {{(float)normal.x, (float)normal.y, (float)normal.z},
                                    (float)height_m,
                                    (float)xyz_dot(up, view->velocity),
                                    paved ? 0 : GRASS_M,
                                    tag_of(paved ? SIM_ASPHALT : SIM_GRASS, SIM_NO_BODY)};
    KERNEL_PICK(caster->vector, sim_land)(&caster->fan, &plane, first, end);
}

/* How far a box with these half axes reaches along a direction. */
static inline double extent_m(const struct xyz axes[3], struct xyz direction)
{
    return fabs(xyz_dot(axes[0], direction)) + fabs(xyz_dot(axes[1], direction)) +
           fabs(xyz_dot(axes[2], direction));
}

/* How many rings lie below an elevation, counted too few with step 0 and too many with step 1. */
static int count_rings_below(const struct sim_caster *caster, double tangent, int step)
{
    return caster->rings_below[(int)((clamp(tangent, -1, 0.99) + 1) * TANGENT_STEPS) + step];
}

static void cast_shape(struct sim_caster *caster, const struct view *view, const struct sim_shape *shape)
{
    const struct xyz zero = {0},
                     moved = xyz_plus(shape->frame.origin, shape->velocity, view->t_s - caster->sector_s);
    const struct xyz centre = sim_inward(&view->frame, xyz_plus(moved, view->frame.origin, -1));
    const struct xyz drift = sim_inward(&view->frame, xyz_plus(view->velocity, shape->velocity, -1));
    const struct xyz axes[3] = {
        xyz_plus(zero, sim_inward(&view->frame, shape->frame.forward), shape->half_m.x),
        xyz_plus(zero, sim_inward(&view->frame, shape->frame.left), shape->half_m.y),
        xyz_plus(zero, sim_inward(&view->frame, shape->frame.up), shape->half_m.z)};
    const double slack_m = (fabs(drift.x) + fabs(drift.y) + fabs(drift.z)) * view->half_span_s;
    const struct xyz left = {view->sine, -view->cosine, 0}, right = {view->sine, view->cosine, 0};
    if (xyz_dot(centre, left) + extent_m(axes, left) + slack_m < 0 ||
        xyz_dot(centre, right) + extent_m(axes, right) + slack_m < 0)
        return;

    const double deep_m = extent_m(axes, (struct xyz){1, 0, 0}) + slack_m;
    const double tall_m = extent_m(axes, (struct xyz){0, 0, 1}) + slack_m;
    const double near_m = centre.x - deep_m > 0.01 ? centre.x - deep_m : 0.01;
    const double far_m = (centre.x + deep_m) / view->cosine, low_m = centre.z - tall_m,
                 high_m = centre.z + tall_m;
    if (far_m < near_m || near_m > SIM_RANGE_M)
        return;
    const int first = count_rings_below(caster, low_m / (low_m < 0 ? near_m : far_m) - view->blur, 0);
    const int end = count_rings_below(caster, high_m / (high_m > 0 ? near_m : far_m) + view->blur, 1);
    if (first >= end)
        return;

    const double salt = fabs(shape->frame.origin.x * 7.31 + shape->frame.origin.y * 3.77);
    struct sim_target target = {.depth_m = sim_surfaces[shape->material].depth_m,
                                .salt = (float)(salt - (double)(int64_t)salt),
                                .form = shape->form,
                                .tag = tag_of(shape->material, shape->body)};
    for (int k = 0; k < 3; k++) {
        const struct xyz row = xyz_plus(zero, axes[k], 1 / xyz_dot(axes[k], axes[k]));
        target.from_fan[k][0] = (float)row.x;
        target.from_fan[k][1] = (float)row.y;
        target.from_fan[k][2] = (float)row.z;
        target.origin[k] = (float)-xyz_dot(row, centre);
        target.drift[k] = (float)xyz_dot(row, drift);
    }
    KERNEL_PICK(caster->vector, sim_strike)
    (&caster->fan, &target, first * SIM_FAN_COLUMNS, end * SIM_FAN_COLUMNS);
}

const struct sim_fan *sim_cast(struct sim_caster *caster, double start_s, double azimuth, double spin,
                               uint32_t seed)
{
    const bool follows = fabs(start_s - caster->last_end_s) < 2 * SIM_FIRING_S;
    if (!follows || start_s + FAN_S / 2 > caster->sector_s + SECTOR_FANS * FAN_S / 2)
        choose_sector(caster, start_s, azimuth, spin);
    const struct sim_frame from = follows ? caster->last_end : lidar_at(caster, start_s);
    caster->last_end_s = start_s + FAN_S;
    caster->last_end = lidar_at(caster, caster->last_end_s);
    const struct view view = view_between(from, caster->last_end, start_s, FAN_S, azimuth, spin);

    const float turn[3] = {(float)view.turn.x, (float)view.turn.y, (float)view.turn.z};
    KERNEL_PICK(caster->vector, sim_aim)(&caster->fan, &caster->firings, (float)spin, turn, seed);
    const struct sim_ground below =
        sim_ground_at(caster->world->terrain, view.frame.origin.x, view.frame.origin.y);
    for (int first = 0; first < SIM_FAN_RAYS; first += GROUND_RAYS)
        cast_ground(caster, &view, below, first, first + GROUND_RAYS);
    for (int i = 0; i < caster->in_sector.count; i++) {
        const struct bound *bound = &caster->in_sector.items[i];
        if (may_see(&view, bound->centre, bound->radius_m))
            cast_shape(caster, &view, bound->shape);
    }
    return &caster->fan;
}
