#include "config/table.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "config/blind_sectors.h"
#include "config/nearest.h"
#include "config/speed_unit.h"
#include "config/ways.h"

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are the names of fields */
#define DEFAULT_ROW(type, group, name, fallback, low, high, help) .group.name = fallback,
#define DEFAULT_GROUP(group, rows) rows(DEFAULT_ROW)

void config_defaults(struct config *config)
{
    *config = (struct config){CONFIG_GROUPS(DEFAULT_GROUP)};
}

#define TABLE_ROW(type, group, name, fallback, low, high, help) \
    {SETTING_##type, #group "." #name, #group, #name, offsetof(struct config, group.name), low, high, help},
#define TABLE_GROUP(group, rows) rows(TABLE_ROW)
/* NOLINTEND(bugprone-macro-parentheses) */

const struct setting config_table[SETTING_COUNT] = {CONFIG_GROUPS(TABLE_GROUP)};

const struct setting *setting_find(const char *key, struct pillion_error *error)
{
    for (int i = 0; i < SETTING_COUNT; i++)
        if (strcmp(config_table[i].key, key) == 0)
            return &config_table[i];

    struct nearest nearest = {.typed = key};
    for (int i = 0; i < SETTING_COUNT; i++)
        nearest_offer(&nearest, config_table[i].key);
    error_set(error, "%.100s is not a setting; the nearest is %s", key, nearest.best);
    return NULL;
}

static bool is_ipv4_address(const char *value)
{
    struct in_addr address;
    return inet_pton(AF_INET, value, &address) == 1;
}

static bool is_ipv4_address_or_empty(const char *value)
{
    return *value == '\0' || is_ipv4_address(value);
}

static bool is_free_port(const char *value)
{
    return strcmp(value, "22611") != 0 &&
           strcmp(value, "22612") != 0; /* the IMU's and CAN's, in a recording */
}

static bool is_speed_unit_or_empty(const char *value)
{
    return *value == '\0' || speed_unit_mps(value) > 0;
}

static bool is_endpoint(const char *value)
{
    const size_t scheme = strlen("tcp://");
    if (strncmp(value, "ipc://", scheme) == 0)
        return value[scheme] != '\0';
    const char *colon = strrchr(value, ':');
    if (strncmp(value, "tcp://", scheme) != 0 || colon <= value + scheme)
        return false;
    char *end = NULL;
    const long port = strtol(colon + 1, &end, 10);
    return *end == '\0' && port >= 1 && port <= UINT16_MAX;
}

/* The few settings for which a type and a range do not say enough. */
static const struct rule {
    const char *expected; /* without `allows`, the list of the values allowed */
    bool (*allows)(const char *value);
} rules[SETTING_COUNT] = {
    [SETTING_lidar_bind] = {"an IPv4 address, such as 0.0.0.0", is_ipv4_address},
    [SETTING_lidar_port] = {"a whole number, 1 to 65535, but not 22611 or 22612", is_free_port},
    [SETTING_lidar_source] = {"an IPv4 address, such as 192.168.1.201, or nothing", is_ipv4_address_or_empty},
    [SETTING_lidar_model] = {"auto, hdl32e, vlp16, puck_hires, vlp32a, vlp32b or vlp32c", NULL},
    [SETTING_lidar_blind_sectors] = {"up to 12 sectors, such as -20..25 below 4, 170..-170",
                                     blind_sectors_valid},
    [SETTING_imu_baud] =
        {"9600, 19200, 38400, 57600, 115200, 230400, 460800, 921600, 2000000, 3500000 or 4000000", NULL},
    [SETTING_can_bitrate] = {"10000, 20000, 50000, 100000, 125000, 250000, 500000, 800000 or 1000000", NULL},
    [SETTING_can_baud] = {"57600, 115200, 230400, 460800, 500000, 921600, 1000000, 2000000 or 3000000", NULL},
    [SETTING_can_speed_unit] = {"km/h, mph, m/s or nothing", is_speed_unit_or_empty},
    [SETTING_alerts_unwatched] = {"any of front, rear, left and right, or nothing", ways_valid},
    [SETTING_feed_endpoint] = {"tcp://ADDRESS:PORT or ipc://PATH", is_endpoint},
};

static bool listed(const char *list, const char *word)
{
    while (*list) {
        const size_t length = strcspn(list, ", ");
        if (length == strlen(word) && strncmp(list, word, length) == 0)
            return strcmp(word, "or") != 0;
        list += length;
        list += strspn(list, ", ");
    }
    return false;
}

bool setting_allows_text(const struct setting *setting, const char *value)
{
    const struct rule *rule = &rules[setting - config_table];
    if (!rule->expected)
        return true;
    return rule->allows ? rule->allows(value) : listed(rule->expected, value);
}

bool setting_allows_number(const struct setting *setting, double value)
{
    if (!(value >= setting->low && value <= setting->high))
        return false;
    if (setting->type == SETTING_REAL)
        return true;
    char digits[16];
    snprintf(digits, sizeof digits, "%d", (int)value);
    return value == floor(value) && setting_allows_text(setting, digits);
}

const char *setting_range(const struct setting *setting, char out[SETTING_RANGE_SIZE])
{
    const char *expected = rules[setting - config_table].expected;
    if (expected)
        snprintf(out, SETTING_RANGE_SIZE, "%s", expected);
    else if (setting->type == SETTING_INT)
        snprintf(out, SETTING_RANGE_SIZE, "a whole number, %.0f to %.0f", setting->low, setting->high);
    else if (setting->type == SETTING_REAL)
        snprintf(out, SETTING_RANGE_SIZE, "%g to %g", setting->low, setting->high);
    else
        snprintf(out, SETTING_RANGE_SIZE, "%s", setting->type == SETTING_BOOL ? "true or false" : "");
    return out;
}
