/* stage_settings.h: what each stage that draws on several groups of settings is given. */
#pragma once

#include "config/config.h"
#include "ego/ego.h"
#include "road/road.h"

static inline struct ego_settings pipeline_ego_settings(const struct config *config)
{
    return (struct ego_settings){.body_from_lidar = config_body_from_lidar(config),
                                 .body_from_imu = config_body_from_imu(config),
                                 .deskew = config->deskew.enabled,
                                 .subtract = config->subtract.enabled,
                                 .vector = config_use_vector(config)};
}

static inline struct road_settings pipeline_road_settings(const struct config *config)
{
    return (struct road_settings){.corridor = config->corridor,
                                  .sight = {.body_from_lidar = config_body_from_lidar(config).rotation,
                                            .outline = config->bike,
                                            .dry_range_m = config->alerts.sensor_range_m,
                                            .unwatched = config->alerts.unwatched,
                                            .vector = config_use_vector(config)}};
}
