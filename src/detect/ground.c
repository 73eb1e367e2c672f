/* The lowest point of each patch is a candidate. A plane is fitted to those near the bike, and from there
 * each sector is followed outwards for as long as its candidates continue the surface. */
#include "detect/ground.h"

#include "detect/ground_patches.h"

#define WIDEST_GROUP_RAD radians(1.05) /* leaves over three groups of columns to a sector */

/* The plane near the bike: gates that narrow from a wrong mounting height to a kerb's, and the sweeps over
 * which that height is learnt. */
#define WIDE_GATE_M 0.5F
#define KERB_GATE_M 0.12F
enum { HEIGHT_SWEEPS = 5 };

struct ground {
    bool vector;
    double below_body_m; /* where the road was last found, against where the mounting says that it is */
    struct ground_sectors sectors;
    struct ground_patches patches;
    struct ground_line lines[GROUND_PATCHES + 1];
    struct ground_survey survey;
};

struct ground *ground_create(bool vector)
{
    struct ground *ground = lined_create(sizeof *ground);
    if (!ground)
        return NULL;
    ground->vector = vector;
    for (int sector = 0; sector < GROUND_SECTORS; sector++) {
        const double angle = (2 * sector + 1) * M_PI / GROUND_SECTORS - M_PI;
        ground->sectors.x[sector] = (float)cos(angle);
        ground->sectors.y[sector] = (float)sin(angle);
    }
    return ground;
}

void ground_destroy(struct ground *ground)
{
    lined_destroy(ground);
}

static struct ground_plane near_plane(struct ground *ground, struct pose world_from_body, struct vec3 origin)
{
    /* Both tyres are on the road, so the body's x axis lies along it whatever the lean. */
    const struct vec3 forward = quat_rotate(world_from_body.rotation, (struct vec3){1, 0, 0});
    const struct vec3 body = vec3_sub(world_from_body.position, origin);
    struct ground_plane plane = {0, forward.z * forward.x, forward.z * forward.y};
    plane.base_z = body.z - ground->below_body_m - plane.slope_x * body.x - plane.slope_y * body.y;
    const float gates_m[] = {WIDE_GATE_M, WIDE_GATE_M / 2, KERB_GATE_M};
    for (int i = 0; i < COUNT_OF(gates_m); i++)
        plane =
            KERNEL_PICK(ground->vector, ground_refit)(&ground->patches, &ground->sectors, plane, gates_m[i]);
    const double below_m = body.z - (plane.base_z + plane.slope_x * body.x + plane.slope_y * body.y);
    ground->below_body_m +=
        (clamp(below_m, -WIDE_GATE_M, WIDE_GATE_M) - ground->below_body_m) / HEIGHT_SWEEPS;
    return plane;
}

void ground_label(struct ground *ground, struct pose world_from_body, struct scan *scan)
{
    const bool dense = GROUND_WIDEST_GROUP * scan->sweep->azimuth_step_rad < WIDEST_GROUP_RAD;
    ground->survey.group = dense ? GROUND_WIDEST_GROUP : GROUND_NARROWEST_GROUP;
    KERNEL_PICK(ground->vector, ground_survey)(scan, &ground->survey);
    KERNEL_PICK(ground->vector, ground_describe)(&ground->survey, &ground->patches);
    const struct ground_clues clues = {scan->sweep, &ground->survey, &ground->patches, &ground->sectors,
                                       near_plane(ground, world_from_body, scan->origin)};
    KERNEL_PICK(ground->vector, ground_follow)(&clues, ground->lines);
    KERNEL_PICK(ground->vector, ground_classify)(scan, &ground->survey, ground->lines);
}
