/* ego.h: where the bike is, and each sweep de-skewed by that. */
#pragma once

#include "base/report.h"
#include "base/sweep.h"
#include "map/subtract.h"
#include "sensors/imu_sample.h"

struct ego_settings {
    struct pose body_from_lidar, body_from_imu;
    bool deskew, subtract;
    bool vector; /* picks the kernels' build */
};

struct ego;

/* A prior map attached to the world. The voxels are borrowed, and are in the map's frame. */
struct map_link {
    const struct voxel_table *voxels;
    struct pose world_from_map;
};

enum ego_health { EGO_STARTING, EGO_TRACKING, EGO_LOST };

/* At the end of the latest sweep. */
struct ego_state {
    int64_t t_ns;
    enum ego_health health;
    uint32_t epoch; /* changes when poses from before cannot be compared with this one */
    struct pose world_from_lidar, world_from_body;
    struct quat
        level_from_world; /* the world's own small tilt against gravity; a reported lean has it taken out */
    struct vec3 velocity_mps; /* of the body's origin, in the world */
    double yaw_rate_radps;    /* about the vertical */
    double speed_sd_mps;
    bool speed_promised; /* it is right to 2 m/s */
    double wheel_scale;  /* as in the report, and so are the ratios */
    struct test_ratios test_ratios;
    double position_sd_m, attitude_sd_rad;
    double map_fit;   /* the share of the matched points that the linked map explains; 0 without one */
    bool map_trusted; /* the linked map corrected this pose, and every sign agrees that it was right to */
    uint64_t faults;  /* of PILLION_FAULT_BIT */
};

/* Returns NULL when out of memory. Nothing allocates afterwards. */
struct ego *ego_create(const struct ego_settings *settings);
void ego_destroy(struct ego *ego);

/* Leaves the world its small first tilt. Levelling it bends the path, which a map must not inherit. Nor are
 * any points spared. */
void ego_stiffen_world(struct ego *ego);

void ego_imu(struct ego *ego, const struct imu_sample *sample);

/* The wheel's speed as the bike gives it, on the host's clock. It may lack a sign. */
void ego_wheel_speed(struct ego *ego, int64_t t_ns, double speed_mps);

/* Matches the sweep, against the linked map unless that is NULL, and writes it to scan with every point
 * LABEL_NOVEL or LABEL_NONE. The sweep lasts from 1 ms to a few seconds. The result lasts until the next
 * call. */
const struct ego_state *ego_sweep(struct ego *ego, const struct sweep *sweep, const struct map_link *link,
                                  struct scan *scan);

/* What to subtract from the latest scan: the linked map if it is trusted, else the local map; or nothing, if
 * the sweep did not match or subtraction is off. It lasts until ego_remember. */
struct subtraction ego_subtraction(const struct ego *ego, const struct map_link *link,
                                   const struct scan *scan);

/* Adds the scan to the local map, without its LABEL_MOVING and LABEL_STRAY points. It follows every
 * ego_sweep. */
void ego_remember(struct ego *ego, const struct scan *scan);
