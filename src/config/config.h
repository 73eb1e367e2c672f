/* config.h: every setting, as one plain struct.
 *
 * A row, X(type, group, name, default, low, high, help), gives the field config->group.name, the key
 * group.name, its default, its range and its line of help. Types are BOOL, INT, REAL and TEXT. */
#pragma once

#include "base/error.h"
#include "base/geometry.h"
#include "base/kernel.h"
#include "config/alert_settings.h"
#include "config/detect_settings.h"
#include "config/ego_settings.h"
#include "config/host_settings.h"
#include "config/sensor_settings.h"

#define CONFIG_GROUPS(G)              \
    G(lidar, LIDAR_AND_HOST_SETTINGS) \
    G(imu, IMU_SETTINGS)              \
    G(bike, BIKE_SETTINGS)            \
    G(map, MAP_SETTINGS)              \
    G(deskew, DESKEW_SETTINGS)        \
    G(subtract, SUBTRACT_SETTINGS)    \
    G(detect, DETECT_SETTINGS)        \
    G(track, TRACK_SETTINGS)          \
    G(corridor, CORRIDOR_SETTINGS)    \
    G(alerts, ALERTS_SETTINGS)        \
    G(feed, FEED_SETTINGS)            \
    G(record, RECORD_SETTINGS)        \
    G(cpu, CPU_SETTINGS)

enum { CONFIG_TEXT_SIZE = 1024 };

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are the names of fields */
#define CONFIG_FIELD_BOOL(name) bool name;
#define CONFIG_FIELD_INT(name) int name;
#define CONFIG_FIELD_REAL(name) double name;
#define CONFIG_FIELD_TEXT(name) char name[CONFIG_TEXT_SIZE];
#define CONFIG_FIELD(type, group, name, fallback, low, high, help) CONFIG_FIELD_##type(name)
#define CONFIG_GROUP(group, rows) \
    struct group##_settings {     \
        rows(CONFIG_FIELD)        \
    } group;
/* NOLINTEND(bugprone-macro-parentheses) */

struct config {
    CONFIG_GROUPS(CONFIG_GROUP)
};

void config_defaults(struct config *config);

/* Sets one key from text. On failure config is unchanged. */
bool config_set(struct config *config, const char *key, const char *value, struct pillion_error *error);

/* The body frame leans and pitches with the bike; its origin is on the road between the tyres. */
struct pose config_body_from_lidar(const struct config *config);
struct pose config_body_from_imu(const struct config *config);

/* Whether stages should call the vector build of their kernels. */
static inline bool config_use_vector(const struct config *config)
{
    return config->cpu.vector && kernel_vector_available();
}
