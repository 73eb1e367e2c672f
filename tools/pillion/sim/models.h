/* models.h: what things look like: each is a few boxes, cylinders and ellipsoids of some material. */
#pragma once

#include "tools/pillion/sim/scene.h"
#include "tools/pillion/sim/space.h"

enum sim_form { SIM_CUBE, SIM_CYLINDER /* about its up axis */, SIM_BALL };

enum sim_material {
    SIM_ASPHALT,
    SIM_GRASS,
    SIM_STONE,
    SIM_METAL,
    SIM_REFLECTOR,
    SIM_PAINT,
    SIM_DARK_PAINT,
    SIM_RUBBER,
    SIM_CLOTH,
    SIM_PANE,  /* a window with nothing to see behind it */
    SIM_CABIN, /* windows, seats and heads, with gaps between */
    SIM_SPOKES,
    SIM_MESH,
    SIM_LEAVES,
    SIM_THICKET,
    SIM_SPRAY,
    SIM_MATERIALS
};

struct sim_surface {
    float depth_m; /* how far a ray gets into it on average; 0 for a solid */
    float reach_m; /* echoes thin out over the last third of this range */
    float loss;    /* share of the rays that give no echo at any range */
    int intensity;
};
extern const struct sim_surface sim_surfaces[SIM_MATERIALS];

enum { SIM_NO_BODY = -1 };

struct sim_shape {
    struct sim_frame frame; /* at its centre */
    struct xyz half_m, velocity;
    double radius_m; /* of a sphere around it */
    enum sim_form form;
    enum sim_material material;
    int body; /* the road user that it is part of, or SIM_NO_BODY */
};

struct sim_shapes {
    struct sim_shape *items;
    int count;
};

/* One thing to draw. */
struct sim_figure {
    struct sim_frame frame; /* on the ground under its centre */
    struct sim_size size;
    struct xyz velocity;
    double stride; /* how far the limbs are swung, in radians */
    bool dark;
    int body;
};

struct sim_model {
    struct sim_size size;
    double every_m; /* in a row */
    double variety; /* sizes in a row differ by up to this share */
    bool tilts;     /* with the ground; else it stands plumb */
    bool unbroken;  /* a row of it is one continuous thing */
    const struct sim_part *parts;
};

const struct sim_model *sim_model(enum sim_kind kind);

/* Fills in from the model what `given` leaves open. */
struct sim_size sim_model_size(enum sim_kind kind, struct sim_size given);

int sim_count_shapes(enum sim_kind kind);

/* These append to shapes. */
void sim_draw(struct sim_shapes *shapes, enum sim_kind kind, const struct sim_figure *figure);
void sim_draw_own_bike(struct sim_shapes *shapes, const struct scene_bike *bike, struct sim_figure figure);
void sim_draw_spray(struct sim_shapes *shapes, struct sim_figure vehicle, double rain);
