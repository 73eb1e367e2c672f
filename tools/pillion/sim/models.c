#include "tools/pillion/sim/models.h"

#include "tools/pillion/sim/memory.h"

const struct sim_surface sim_surfaces[SIM_MATERIALS] = {
    [SIM_ASPHALT] = {0, 70, 0, 8}, /* always met at a glancing angle */
    [SIM_GRASS] = {0, 90, 0.02f, 35},      [SIM_STONE] = {0, 120, 0, 45},
    [SIM_METAL] = {0, 110, 0.02f, 30},     [SIM_REFLECTOR] = {0, 150, 0, 200},
    [SIM_PAINT] = {0, 110, 0.03f, 25},     [SIM_DARK_PAINT] = {0, 75, 0.15f, 4},
    [SIM_RUBBER] = {0, 70, 0.05f, 3},      [SIM_CLOTH] = {0, 95, 0.02f, 20},
    [SIM_PANE] = {0, 70, 0.7f, 5},         [SIM_CABIN] = {0.9f, 80, 0.65f, 6},
    [SIM_SPOKES] = {0.15f, 70, 0.1f, 10},  [SIM_MESH] = {0.08f, 70, 0, 15},
    [SIM_LEAVES] = {1.1f, 105, 0.04f, 40}, [SIM_THICKET] = {0.25f, 105, 0.03f, 40},
    [SIM_SPRAY] = {7, 50, 0.3f, 2},
};

enum {
    PAIR = 1,  /* repeated on the other side */
    WHEEL = 2, /* a cylinder about the left axis */
    LEG = 4,   /* swings about its top */
    ARM = 8,   /* swings against the leg on its side */
};

/* The centre and the half sizes are shares of the figure's length, width and height. A table ends with {0}.
 */
struct sim_part {
    enum sim_form form;
    enum sim_material material;
    struct xyz centre, half;
    double pitch_deg;
    int flags;
};

static const struct sim_part car[] = {
    {SIM_CUBE, SIM_PAINT, {-0.06, 0, 0.38}, {0.36, 0.5, 0.23}, 0, 0},        /* doors, clear of the road */
    {SIM_CUBE, SIM_PAINT, {0.34, 0, 0.36}, {0.08, 0.49, 0.2}, 7, 0},         /* bonnet */
    {SIM_CYLINDER, SIM_PAINT, {0.41, 0, 0.33}, {0.09, 0.49, 0.17}, 0, 0},    /* nose */
    {SIM_CYLINDER, SIM_PAINT, {-0.42, 0, 0.41}, {0.08, 0.5, 0.22}, 0, 0},    /* tail */
    {SIM_CUBE, SIM_REFLECTOR, {-0.497, 0, 0.42}, {0.003, 0.14, 0.04}, 0, 0}, /* number plate */
    {SIM_CUBE, SIM_CABIN, {-0.09, 0, 0.78}, {0.26, 0.43, 0.18}, 0, 0},
    {SIM_CUBE, SIM_PAINT, {-0.1, 0, 0.975}, {0.2, 0.39, 0.025}, 0, 0},         /* roof */
    {SIM_CUBE, SIM_PAINT, {0.17, 0.42, 0.78}, {0.01, 0.025, 0.28}, -48, PAIR}, /* pillars */
    {SIM_CUBE, SIM_PAINT, {-0.08, 0.43, 0.78}, {0.014, 0.025, 0.18}, 0, PAIR},
    {SIM_CUBE, SIM_PAINT, {-0.35, 0.42, 0.78}, {0.025, 0.03, 0.22}, 35, PAIR},
    {SIM_CYLINDER, SIM_RUBBER, {0.3, 0.44, 0.21}, {0.073, 0.062, 0.21}, 0, PAIR | WHEEL},
    {SIM_CYLINDER, SIM_RUBBER, {-0.3, 0.44, 0.21}, {0.073, 0.062, 0.21}, 0, PAIR | WHEEL},
    {0},
};

static const struct sim_part truck[] = {
    {SIM_CUBE, SIM_PAINT, {0.4, 0, 0.31}, {0.1, 0.48, 0.19}, 0, 0}, /* cab */
    {SIM_CUBE, SIM_CABIN, {0.44, 0, 0.61}, {0.055, 0.47, 0.11}, 0, 0},
    {SIM_CUBE, SIM_PAINT, {0.34, 0, 0.61}, {0.04, 0.48, 0.11}, 0, 0},
    {SIM_CUBE, SIM_PAINT, {0.395, 0, 0.77}, {0.095, 0.47, 0.05}, 0, 0},
    {SIM_CUBE, SIM_PAINT, {-0.115, 0, 0.655}, {0.385, 0.5, 0.345}, 0, 0}, /* load */
    {SIM_CUBE, SIM_RUBBER, {-0.08, 0, 0.23}, {0.39, 0.2, 0.08}, 0, 0},    /* chassis */
    {SIM_CUBE, SIM_REFLECTOR, {-0.49, 0, 0.16}, {0.006, 0.46, 0.02}, 0, 0},
    {SIM_CYLINDER, SIM_RUBBER, {0.36, 0.43, 0.147}, {0.056, 0.06, 0.147}, 0, PAIR | WHEEL},
    {SIM_CYLINDER, SIM_RUBBER, {-0.18, 0.38, 0.147}, {0.056, 0.11, 0.147}, 0, PAIR | WHEEL},
    {SIM_CYLINDER, SIM_RUBBER, {-0.31, 0.38, 0.147}, {0.056, 0.11, 0.147}, 0, PAIR | WHEEL},
    {0},
};

static const struct sim_part motorcycle[] = {
    {SIM_CYLINDER, SIM_RUBBER, {0.35, 0, 0.195}, {0.15, 0.08, 0.195}, 0, WHEEL},
    {SIM_CYLINDER, SIM_RUBBER, {-0.35, 0, 0.195}, {0.15, 0.11, 0.195}, 0, WHEEL},
    {SIM_BALL, SIM_PAINT, {0.03, 0, 0.37}, {0.3, 0.3, 0.24}, 0, 0},
    {SIM_CUBE, SIM_PAINT, {-0.28, 0, 0.5}, {0.18, 0.17, 0.05}, 8, 0},
    {SIM_BALL, SIM_PAINT, {0.28, 0, 0.6}, {0.1, 0.28, 0.15}, 0, 0},
    {SIM_BALL, SIM_CLOTH, {-0.05, 0, 0.7}, {0.08, 0.3, 0.2}, 20, 0},
    {SIM_BALL, SIM_PAINT, {0.01, 0, 0.915}, {0.068, 0.16, 0.085}, 0, 0},
    {SIM_CYLINDER, SIM_CLOTH, {0, 0.3, 0.36}, {0.04, 0.1, 0.19}, 15, PAIR},
    {SIM_CYLINDER, SIM_CLOTH, {0.1, 0.42, 0.72}, {0.025, 0.07, 0.17}, -60, PAIR},
    {0},
};

static const struct sim_part bicycle[] = {
    {SIM_CYLINDER, SIM_SPOKES, {0.31, 0, 0.195}, {0.19, 0.04, 0.195}, 0, WHEEL},
    {SIM_CYLINDER, SIM_SPOKES, {-0.31, 0, 0.195}, {0.19, 0.04, 0.195}, 0, WHEEL},
    {SIM_CUBE, SIM_METAL, {0.03, 0, 0.4}, {0.24, 0.04, 0.02}, -20, 0},
    {SIM_BALL, SIM_CLOTH, {-0.04, 0, 0.71}, {0.08, 0.36, 0.19}, 25, 0},
    {SIM_BALL, SIM_CLOTH, {0.06, 0, 0.93}, {0.06, 0.15, 0.07}, 0, 0},
    {SIM_CYLINDER, SIM_CLOTH, {-0.08, 0.22, 0.35}, {0.042, 0.12, 0.22}, -12, PAIR | LEG},
    {SIM_CYLINDER, SIM_CLOTH, {0.13, 0.42, 0.69}, {0.025, 0.075, 0.16}, -45, PAIR},
    {0},
};

static const struct sim_part pedestrian[] = {
    {SIM_CYLINDER, SIM_CLOTH, {0, 0, 0.66}, {0.25, 0.32, 0.18}, 0, 0},
    {SIM_BALL, SIM_CLOTH, {0.02, 0, 0.925}, {0.2, 0.14, 0.075}, 0, 0},
    {SIM_CYLINDER, SIM_CLOTH, {0, 0.16, 0.245}, {0.15, 0.125, 0.245}, 0, PAIR | LEG},
    {SIM_CYLINDER, SIM_CLOTH, {0, 0.41, 0.63}, {0.09, 0.08, 0.19}, 0, PAIR | ARM},
    {0},
};

/* Plumb things reach below the ground, so that a slope leaves no gap under them. */
static const struct sim_part building[] = {
    {SIM_CUBE, SIM_STONE, {0, 0, 0.25}, {0.5, 0.44, 0.75}, 0, 0},
    {SIM_CUBE, SIM_STONE, {0.2, 0, 0}, {0.12, 0.5, 0.4}, 0, 0},
    {SIM_CUBE, SIM_PANE, {-0.22, 0, 0.22}, {0.16, 0.442, 0.08}, 0, 0},
    {SIM_CUBE, SIM_PANE, {0, 0, 0.6}, {0.38, 0.442, 0.06}, 0, 0},
    {0},
};
static const struct sim_part tree[] = {
    {SIM_CYLINDER, SIM_STONE, {0, 0, 0.3}, {0.036, 0.036, 0.35}, 0, 0},
    {SIM_BALL, SIM_LEAVES, {0.05, 0, 0.68}, {0.42, 0.5, 0.32}, 0, 0},
    {SIM_BALL, SIM_LEAVES, {-0.18, 0.1, 0.52}, {0.32, 0.3, 0.18}, 0, 0},
    {0},
};
static const struct sim_part bush[] = {{SIM_BALL, SIM_THICKET, {0, 0, 0.4}, {0.5, 0.5, 0.6}, 0, 0}, {0}};
static const struct sim_part pole[] = {{SIM_CYLINDER, SIM_METAL, {0, 0, 0.48}, {0.5, 0.5, 0.52}, 0, 0}, {0}};
static const struct sim_part sign[] = {
    {SIM_CYLINDER, SIM_METAL, {0, 0, 0.48}, {0.5, 0.057, 0.52}, 0, 0},
    {SIM_CUBE, SIM_REFLECTOR, {0, 0, 0.875}, {0.5, 0.5, 0.125}, 0, 0},
    {0},
};
static const struct sim_part block[] = {{SIM_CUBE, SIM_STONE, {0, 0, 0.5}, {0.5, 0.5, 0.5}, 0, 0}, {0}};
static const struct sim_part slab[] = {{SIM_CUBE, SIM_STONE, {0, 0, 0.4}, {0.5, 0.5, 0.6}, 0, 0}, {0}};
static const struct sim_part hedge[] = {{SIM_CUBE, SIM_THICKET, {0, 0, 0.5}, {0.5, 0.5, 0.5}, 0, 0}, {0}};
static const struct sim_part archway[] = {
    {SIM_CUBE, SIM_STONE, {0, 0.55, 0.4}, {0.5, 0.05, 0.6}, 0, PAIR},
    {SIM_CUBE, SIM_STONE, {0, 0, 1.15}, {0.5, 0.6, 0.15}, 0, 0},
    {0},
};
static const struct sim_part guardrail[] = {
    {SIM_CUBE, SIM_METAL, {0, 0, 0.79}, {0.5, 0.5, 0.21}, 0, 0},
    {SIM_CUBE, SIM_METAL, {0, 0, 0.3}, {0.014, 0.3, 0.35}, 0, 0},
    {0},
};
static const struct sim_part fence[] = {
    {SIM_CUBE, SIM_MESH, {0, 0, 0.5}, {0.5, 0.15, 0.5}, 0, 0},
    {SIM_CUBE, SIM_METAL, {0, 0, 0.48}, {0.013, 0.5, 0.52}, 0, 0},
    {0},
};

static const struct sim_model models[SIM_KINDS] = {
    [SIM_CAR] = {{4.4, 1.8, 1.5}, 0, 0.12, true, false, car},
    [SIM_TRUCK] = {{9, 2.5, 3.4}, 0, 0.3, true, false, truck},
    [SIM_TWO_WHEELER] = {{2.1, 0.8, 1.6}, 0, 0.08, false, false, motorcycle},
    [SIM_BICYCLE] = {{1.8, 0.6, 1.75}, 0, 0.06, false, false, bicycle},
    [SIM_PEDESTRIAN] = {{0.5, 0.6, 1.75}, 0, 0.12, false, false, pedestrian},
    [SIM_PARKED_CAR] = {{4.4, 1.8, 1.5}, 6.5, 0.12, true, false, car},
    [SIM_PARKED_TRUCK] = {{9, 2.5, 3.4}, 14, 0.3, true, false, truck},
    [SIM_BUILDING] = {{16, 12, 9}, 22, 0.35, false, false, building},
    [SIM_TREE] = {{5, 5, 8}, 14, 0.3, false, false, tree},
    [SIM_BUSH] = {{2, 2, 1.5}, 6, 0.4, false, false, bush},
    [SIM_POLE] = {{0.2, 0.2, 7}, 30, 0.1, false, false, pole},
    [SIM_SIGN] = {{0.08, 0.7, 2.8}, 90, 0.15, false, false, sign},
    [SIM_POST] = {{0.12, 0.12, 1}, 3, 0, false, false, pole},
    [SIM_BOX] = {{1, 1, 1}, 10, 0.3, true, false, block},
    [SIM_BRIDGE] = {{10, 16, 4.5}, 300, 0, false, false, archway},
    [SIM_PAVEMENT] = {{4, 3, 0.12}, 4, 0, true, true, slab},
    [SIM_GUARDRAIL] = {{4, 0.2, 0.75}, 4, 0, true, true, guardrail},
    [SIM_FENCE] = {{3, 0.08, 1.8}, 3, 0, true, true, fence},
    [SIM_WALL] = {{4, 0.3, 2}, 4, 0, true, true, slab},
    [SIM_HEDGE] = {{4, 1, 1.6}, 4, 0.12, true, true, hedge},
    [SIM_TUNNEL] = {{5, 10, 5.5}, 5, 0, true, true, archway},
};

const struct sim_model *sim_model(enum sim_kind kind)
{
    return &models[kind];
}

struct sim_size sim_model_size(enum sim_kind kind, struct sim_size given)
{
    const struct sim_size usual = models[kind].size;
    return (struct sim_size){isnan(given.length_m) ? usual.length_m : given.length_m,
                             isnan(given.width_m) ? usual.width_m : given.width_m,
                             isnan(given.height_m) ? usual.height_m : given.height_m};
}

int sim_count_shapes(enum sim_kind kind)
{
    int count = 0;
    for (const struct sim_part *part = models[kind].parts; part->half.x > 0; part++)
        count += part->flags & PAIR ? 2 : 1;
    return count;
}

static void draw_part(struct sim_shapes *shapes, const struct sim_part *part, const struct sim_figure *figure,
                      int side)
{
    const struct sim_size size = figure->size;
    struct xyz centre = {part->centre.x * size.length_m, side * part->centre.y * size.width_m,
                         part->centre.z * size.height_m};
    struct xyz half = {part->half.x * size.length_m, part->half.y * size.width_m,
                       part->half.z * size.height_m};
    struct sim_attitude attitude = {.pitch = radians(part->pitch_deg)};
    if (part->flags & (LEG | ARM)) {
        const double swing = side * figure->stride * (part->flags & LEG ? 1 : -0.8);
        centre = xyz_plus(centre, (struct xyz){-sin(swing), 0, 1 - cos(swing)}, half.z);
        attitude.pitch += swing;
    }
    if (part->flags & WHEEL) {
        attitude.roll = M_PI / 2;
        half = (struct xyz){half.x, half.z, half.y};
    }
    const struct sim_shape shape = {
        .frame = sim_nest(&figure->frame, sim_frame_at(centre, attitude)),
        .half_m = half,
        .velocity = figure->velocity,
        .radius_m = part->form == SIM_BALL ? fmax(half.x, fmax(half.y, half.z)) : sqrt(xyz_dot(half, half)),
        .form = part->form,
        .material = part->material == SIM_PAINT && figure->dark ? SIM_DARK_PAINT : part->material,
        .body = figure->body};
    SIM_APPEND(*shapes, shape);
}

static void draw_parts(struct sim_shapes *shapes, const struct sim_part *parts,
                       const struct sim_figure *figure)
{
    for (const struct sim_part *part = parts; part->half.x > 0; part++) {
        draw_part(shapes, part, figure, 1);
        if (part->flags & PAIR)
            draw_part(shapes, part, figure, -1);
    }
}

void sim_draw(struct sim_shapes *shapes, enum sim_kind kind, const struct sim_figure *figure)
{
    draw_parts(shapes, models[kind].parts, figure);
}

void sim_draw_own_bike(struct sim_shapes *shapes, const struct scene_bike *bike, struct sim_figure figure)
{
    /* In metres. The rider's heights count from the top of the helmet. */
    static const struct sim_part machine[] = {
        {SIM_BALL, SIM_PAINT, {0, 0, 0.6}, {1.1, 0.25, 0.4}, 0, 0},
        {SIM_CUBE, SIM_PANE, {0.95, 0, 1.2}, {0.01, 0.2, 0.2}, -25, 0},
        {SIM_BALL, SIM_PAINT, {0.8, 0.34, 1.28}, {0.03, 0.08, 0.05}, 0, PAIR},
        {0},
    };
    static const struct sim_part top_box[] = {
        {SIM_CUBE, SIM_PAINT, {-0.92, 0, 1.27}, {0.22, 0.27, 0.18}, 0, 0}, {0}};
    static const struct sim_part rider[] = {
        {SIM_BALL, SIM_PAINT, {0.48, 0, -0.14}, {0.15, 0.125, 0.14}, 0, 0},
        {SIM_BALL, SIM_CLOTH, {0.38, 0, -0.55}, {0.17, 0.27, 0.34}, 12, 0},
        {SIM_CYLINDER, SIM_CLOTH, {0.6, 0.28, -0.5}, {0.05, 0.05, 0.25}, -55, PAIR},
        {0},
    };
    figure.size = (struct sim_size){1, 1, 1};
    draw_parts(shapes, machine, &figure);
    if (bike->top_box)
        draw_parts(shapes, top_box, &figure);
    if (!isnan(bike->passenger_height_m)) {
        struct sim_figure behind = figure;
        behind.frame.origin = xyz_plus(xyz_plus(figure.frame.origin, figure.frame.forward, -0.98),
                                       figure.frame.up, bike->passenger_height_m);
        draw_parts(shapes, rider, &behind);
    }
    figure.frame.origin = xyz_plus(figure.frame.origin, figure.frame.up, bike->rider_height_m);
    if (bike->rider)
        draw_parts(shapes, rider, &figure);
}

void sim_draw_spray(struct sim_shapes *shapes, struct sim_figure vehicle, double rain)
{
    static const struct sim_part plumes[] = {
        {SIM_BALL, SIM_SPRAY, {-0.45, 0.3, 0.4}, {0.55, 0.35, 0.6}, 0, PAIR}, {0}};
    const double speed_mps = xyz_dot(vehicle.velocity, vehicle.frame.forward), least_mps = 4;
    const double length_m = fmin(0.6 * sqrt(rain) * (speed_mps - least_mps), 14);
    if (length_m < 0.3)
        return;
    vehicle.frame.origin = xyz_plus(vehicle.frame.origin, vehicle.frame.forward, -vehicle.size.length_m / 2);
    vehicle.size = (struct sim_size){length_m, vehicle.size.width_m * 1.2,
                                     fmin(0.3 + 0.15 * length_m, vehicle.size.height_m)};
    vehicle.body = SIM_NO_BODY;
    draw_parts(shapes, plumes, &vehicle);
}
