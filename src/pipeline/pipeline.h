/* pipeline.h: from decoded sweeps and IMU samples to a report. core.h puts the decoders in front of it. */
#pragma once

#include "base/report.h"
#include "base/sweep.h"
#include "config/config.h"
#include "sensors/imu_sample.h"

struct pipeline;
struct map_source;

enum stage {
    STAGE_DECODE,
    STAGE_EGO,
    STAGE_GROUND,
    STAGE_DETECT,
    STAGE_TRACK,
    STAGE_ROAD,
    STAGE_ALERTS,
    STAGE_REMEMBER,
    STAGE_LOCATE,
    STAGE_COUNT
};

/* Told as each stage ends, so that a benchmark can read a clock, which the core may not. done may be NULL. */
struct stage_probe {
    void (*done)(void *user, enum stage stage);
    void *user;
};

/* Borrows map, which may be NULL. Returns NULL when out of memory. Nothing allocates afterwards. */
struct pipeline *pipeline_create(const struct config *config, const struct map_source *map,
                                 struct stage_probe probe);
void pipeline_destroy(struct pipeline *pipeline);

void pipeline_stiffen_world(struct pipeline *pipeline);
void pipeline_show_points(struct pipeline *pipeline, bool shown);

void pipeline_imu(struct pipeline *pipeline, const struct imu_sample *sample);
void pipeline_wheel_speed(struct pipeline *pipeline, int64_t t_ns, double speed_mps);

/* On entry out->status holds what is known of the sensors: lidar, imu and their faults. Everything else but
 * seq is written here. The scan lasts until the next call, and borrows the sweep. */
const struct scan *pipeline_sweep(struct pipeline *pipeline, const struct sweep *sweep, struct report *out);

/* Follows each pipeline_sweep, while the sweep still lasts. This is the work that only later sweeps need, so
 * the report can be sent before it. */
void pipeline_prepare_next(struct pipeline *pipeline);

/* The report for a moment without a usable sweep: invalid, with the last pose and no tracks. */
void pipeline_idle(struct pipeline *pipeline, int64_t t_ns, struct report *out);
