/* Packets in, JSON out, and that read back by the client. */
#include "config/config.h"
#include "fuzz.h"
#include "pillion/client.h"
#include "pipeline/core.h"
#include "report/json.h"
#include "script.h"

/* The JSON writer would hide a number that is not finite, so look before it does. */
static void check_numbers(const struct report *report)
{
    const struct report_ego *ego = &report->ego;
    REQUIRE(
        isfinite(ego->x + ego->y + ego->z + ego->roll + ego->pitch + ego->yaw + ego->speed + ego->yaw_rate));
    for (int i = 0; i < report->track_count; i++) {
        const struct report_track *track = &report->tracks[i];
        REQUIRE(isfinite(track->x + track->y + track->vx + track->vy + track->heading + track->length +
                         track->width + track->position_cov[0] + track->velocity_cov[0] + track->confidence));
    }
    for (int i = 0; i < report->alert_count; i++)
        REQUIRE(isfinite(report->alerts[i].gap + report->alerts[i].closing_speed + report->alerts[i].ttc));
}

static void check_report(void *user, const struct report *report, const struct scan *scan)
{
    static char json[REPORT_JSON_SIZE];
    static struct pillion_report read_back;
    int64_t *latest_ns = user;
    REQUIRE(report->t_ns > *latest_ns);
    *latest_ns = report->t_ns;
    REQUIRE(!report->status.valid || (scan && report->status.lidar == PILLION_LIDAR_OK));
    check_numbers(report);
    REQUIRE(pillion_report_parse(json, report_json(report, REPORT_WHOLE, NULL, json), &read_back, NULL));
    REQUIRE(read_back.track_count == report->track_count && read_back.alert_count == report->alert_count);
}

static void send(void *core, const struct datagram *datagram)
{
    core_datagram(core, datagram);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct config config;
    int64_t latest_ns = 0;
    config_defaults(&config);
    struct core *core =
        core_create(&config, NULL, (struct core_hooks){.report = check_report, .user = &latest_ns});
    script_play(data, size, 1500, send, core);
    core_finish(core);
    core_destroy(core);
    return 0;
}
