#include "pillion/pillion.h"

#include <stdlib.h>
#include <string.h>

#include "config/reader.h"
#include "embed/sweep_builder.h"
#include "pipeline/core.h"
#include "report/json.h"
#include "report/public.h"
#include "storage/dbc_file.h"
#include "storage/laser_file.h"
#include "storage/map_reader.h"

struct pillion_settings {
    struct config config;
};

struct pillion {
    struct config config;
    pillion_report_fn *on_report;
    void *user;
    unsigned vocabulary;
    struct map_reader *map;
    struct core *core;
    int64_t sample_ns;
    struct sweep_builder builder;
    struct report newest;
    struct pillion_report lent; /* the newest, as the program sees it */
    struct report given_back;   /* any other that it asks the JSON of */
    char json[REPORT_JSON_SIZE];
};

const char *pillion_version(void)
{
    return PILLION_VERSION;
}

struct pillion_settings *pillion_settings_create(void)
{
    struct pillion_settings *settings = malloc(sizeof *settings);
    if (settings)
        config_defaults(&settings->config);
    return settings;
}

void pillion_settings_destroy(struct pillion_settings *settings)
{
    free(settings);
}

bool pillion_settings_set(struct pillion_settings *settings, const char *key, const char *value,
                          struct pillion_error *error)
{
    return config_set(&settings->config, key, value, error);
}

bool pillion_settings_read(struct pillion_settings *settings, const char *yaml_path,
                           struct pillion_error *error)
{
    return config_read_file(&settings->config, yaml_path, error);
}

static void pass_on(void *user, const struct report *report, const struct scan *scan)
{
    (void)scan;
    struct pillion *pillion = user;
    pillion->newest = *report;
    report_to_public(report, pillion->vocabulary, &pillion->lent);
    pillion->on_report(pillion->user, &pillion->lent);
}

static bool start(struct pillion *p, unsigned flags, struct pillion_error *error)
{
    if (!p->on_report || (flags & ~(unsigned)PILLION_LIVE))
        return error_set(error, "pillion_create needs a function to report to, and no flag but PILLION_LIVE");
    struct velodyne_lasers lasers;
    struct can_layout bus;
    if (!laser_file_read(p->config.lidar.laser_file, &lasers, error) ||
        dbc_file_read(&p->config.can, &bus, error) != DBC_FILE_OK)
        return false;
    const enum map_pace pace = flags & PILLION_LIVE ? MAP_LIVE : MAP_REPLAY;
    if (p->config.map.file[0] && !(p->map = map_reader_open(p->config.map.file, pace, error)))
        return false;
    p->core =
        core_create(&p->config, map_reader_source(p->map), (struct core_hooks){.report = pass_on, .user = p});
    if (!p->core)
        return error_set(error, "out of memory");
    core_use_lasers(p->core, &lasers);
    core_use_bus(p->core, &bus);
    return true;
}

struct pillion *pillion_create_for(unsigned vocabulary, const struct pillion_settings *settings,
                                   unsigned flags, pillion_report_fn *on_report, void *user,
                                   struct pillion_error *error)
{
    struct pillion *p = lined_create(sizeof *p);
    if (!p) {
        error_set(error, "out of memory");
        return NULL;
    }
    if (settings)
        p->config = settings->config;
    else
        config_defaults(&p->config);
    p->on_report = on_report;
    p->user = user;
    p->vocabulary = vocabulary;
    p->sample_ns = -1;
    if (start(p, flags, error))
        return p;
    pillion_destroy(p);
    return NULL;
}

struct pillion *(pillion_create)(const struct pillion_settings *settings, unsigned flags,
                                 pillion_report_fn *on_report, void *user, struct pillion_error *error)
{
    return pillion_create_for(FIRST_VOCABULARY, settings, flags, on_report, user, error);
}

void pillion_destroy(struct pillion *pillion)
{
    if (!pillion)
        return;
    core_destroy(pillion->core);
    map_reader_close(pillion->map);
    lined_destroy(pillion);
}

void pillion_lidar_packet(struct pillion *pillion, int64_t arrival_ns, uint32_t source_ipv4,
                          const void *bytes, size_t size)
{
    core_datagram(pillion->core, &(struct datagram){arrival_ns, source_ipv4,
                                                    (uint16_t)pillion->config.lidar.port, bytes, size});
}

void pillion_imu_bytes(struct pillion *pillion, int64_t arrival_ns, const void *bytes, size_t size)
{
    core_datagram(pillion->core, &(struct datagram){arrival_ns, 0, CORE_IMU_PORT, bytes, size});
}

void pillion_can_frame(struct pillion *pillion, int64_t arrival_ns, uint32_t id, const void *data,
                       size_t size)
{
    if (size > BUS_MAX_DATA)
        return;
    struct bus_frame frame = {.id = id, .size = (uint8_t)size};
    if ((id & BUS_ID_MASK) > BUS_LAST_STANDARD_ID)
        frame.id |= BUS_ID_EXTENDED;
    if (size > 0)
        memcpy(frame.data, data, size);
    uint8_t bytes[BUS_MAX_DATAGRAM];
    core_datagram(pillion->core,
                  &(struct datagram){arrival_ns, 0, CORE_CAN_PORT, bytes, bus_frame_write(&frame, bytes)});
}

bool pillion_sweep_begin(struct pillion *pillion, int64_t start_ns, int rings, const float *elevation_rad,
                         struct pillion_error *error)
{
    return sweep_builder_begin(&pillion->builder, start_ns, rings, elevation_rad, error);
}

bool pillion_sweep_column(struct pillion *pillion, int64_t t_ns, float azimuth_rad, const float *xyz,
                          const uint8_t *intensity, struct pillion_error *error)
{
    return sweep_builder_column(&pillion->builder, t_ns, azimuth_rad, xyz, intensity, error);
}

bool pillion_sweep_end(struct pillion *pillion, int64_t end_ns, struct pillion_error *error)
{
    return sweep_builder_end(&pillion->builder, end_ns, error) &&
           (core_sweep(pillion->core, &pillion->builder.sweep) ||
            error_set(error, "this sweep is too old: it does not end well after the latest report"));
}

bool pillion_imu_sample(struct pillion *pillion, int64_t t_ns, const double acceleration_mps2[3],
                        const double rate_radps[3], const double attitude[4], struct pillion_error *error)
{
    const double *a = acceleration_mps2, *w = rate_radps, *q = attitude;
    struct imu_sample sample = {
        t_ns, {a[0], a[1], a[2]}, {w[0], w[1], w[2]}, QUAT_IDENTITY, .has_attitude = q != NULL};
    if (t_ns <= pillion->sample_ns || t_ns > DATAGRAM_LATEST_NS)
        return error_set(error, "the times of IMU samples must rise, from 0 to 2^62 ns");
    if (!imu_sample_in_range(&sample))
        return error_set(error, "an IMU sample is not finite, or beyond the range of any IMU");
    if (q && !(fabs(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3] - 1) < 0.02))
        return error_set(error, "an IMU's attitude must be a quaternion of length 1");
    if (q)
        sample.level_from_imu = quat_normalise((struct quat){q[0], q[1], q[2], q[3]});
    pillion->sample_ns = t_ns;
    core_imu_sample(pillion->core, &sample);
    return true;
}

void pillion_advance(struct pillion *pillion, int64_t now_ns)
{
    core_advance(pillion->core, now_ns);
}

int64_t pillion_deadline_ns(const struct pillion *pillion)
{
    return core_deadline_ns(pillion->core);
}

void pillion_finish(struct pillion *pillion)
{
    core_finish(pillion->core);
}

const char *pillion_json(struct pillion *pillion, const struct pillion_report *report)
{
    /* A copy that differs only in its padding loses the later fields, and is still right. */
    const bool newest = memcmp((const void *)report, (const void *)&pillion->lent, sizeof *report) == 0;
    if (!newest)
        report_from_public(report, &pillion->given_back);
    report_json(newest ? &pillion->newest : &pillion->given_back, REPORT_WHOLE, NULL, pillion->json);
    return pillion->json;
}
