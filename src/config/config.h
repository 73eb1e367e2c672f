/* config.h: every setting, as one plain struct. A stage is given its own groups, never the whole. */
#pragma once

#include "base/error.h"
#include "base/kernel.h"
#include "config/alert_settings.h"
#include "config/detect_settings.h"
#include "config/ego_settings.h"
#include "config/host_settings.h"
#include "config/mounting.h"

#define CONFIG_GROUPS(G)           \
    G(lidar, LIDAR_SETTINGS)       \
    G(imu, IMU_SETTINGS)           \
    G(can, CAN_SETTINGS)           \
    G(bike, BIKE_SETTINGS)         \
    G(map, MAP_SETTINGS)           \
    G(deskew, DESKEW_SETTINGS)     \
    G(subtract, SUBTRACT_SETTINGS) \
    G(detect, DETECT_SETTINGS)     \
    G(track, TRACK_SETTINGS)       \
    G(corridor, CORRIDOR_SETTINGS) \
    G(alerts, ALERTS_SETTINGS)     \
    G(feed, FEED_SETTINGS)         \
    G(record, RECORD_SETTINGS)     \
    G(bag, BAG_SETTINGS)           \
    G(cpu, CPU_SETTINGS)

/* NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is the name of a field */
#define CONFIG_GROUP(group, rows) struct group##_settings group;

struct config {
    CONFIG_GROUPS(CONFIG_GROUP)
};

void config_defaults(struct config *config);

/* Sets one key from text. On failure config is unchanged. */
bool config_set(struct config *config, const char *key, const char *value, struct pillion_error *error);

static inline struct pose config_body_from_lidar(const struct config *config)
{
    return mounting_body_from_lidar(&config->lidar);
}

static inline struct pose config_body_from_imu(const struct config *config)
{
    return mounting_body_from_imu(&config->lidar, &config->imu);
}

/* Whether stages should call the vector build of their kernels. */
static inline bool config_use_vector(const struct config *config)
{
    return config->cpu.vector && kernel_vector_available();
}
