/* stage.h: reports built by hand. The road runs along x, and the tracks move as their own fields say. */
#pragma once

#include "alerts/alerts.h"
#include "config/config.h"
#include "support/unit.h"

#define TEST(name) cmocka_unit_test_setup(name, begin)

static struct config config;
static struct alerts alerts;
static struct lane lane;
static struct report report;
static struct report_track *const first = &report.tracks[0];
static double bike_braking_mps2;

/* A straight road, whose direction is known to within sigma_rad. */
static inline void lay_road(float sigma_rad)
{
    struct pillion_line line = {0};
    struct lane_doubt doubt[PILLION_MAX_LINE_POINTS];
    for (; line.count < PILLION_MAX_LINE_POINTS; line.count++) {
        line.xy[line.count][0] = (float)(4 * line.count - 80);
        doubt[line.count] = (struct lane_doubt){.sigma_rad = sigma_rad};
    }
    lane_lay(&lane, &line, doubt);
}

static inline void start(double speed_mps)
{
    alerts_init(&alerts, &config.alerts, &config.bike);
    lay_road(0);
    report = (struct report){.status = {.valid = true, .seen_m = {69, 69, 69, 69}}, .ego.speed = speed_mps};
    bike_braking_mps2 = 0;
}

static inline int begin(void **state)
{
    (void)state;
    config_defaults(&config);
    return 0;
}

static inline struct report_track *add_car(float x, float y, float vx, float vy)
{
    struct report_track *track = &report.tracks[report.track_count++];
    *track = (struct report_track){.id = (uint32_t)report.track_count,
                                   .object_class = PILLION_CAR,
                                   .moving = vx != 0 || vy != 0,
                                   .x = x,
                                   .y = y,
                                   .vx = vx,
                                   .vy = vy,
                                   .heading = atan2f(vy, vx),
                                   .length = 4.4F,
                                   .width = 1.8F,
                                   .confidence = 1};
    return track;
}

/* One sweep. Returns the highest level. */
static inline int step(void)
{
    report.t_ns += 100 * NS_PER_MS;
    if (bike_braking_mps2 > 0)
        report.ego.speed = fmax(report.ego.speed - 0.1 * bike_braking_mps2, 0);
    for (struct report_track *t = first; t < first + report.track_count; t++) {
        const float speed_mps = max_float(hypotf(t->vx, t->vy) + 0.1F * t->acceleration, 0);
        t->vx = speed_mps * cosf(t->heading), t->vy = speed_mps * sinf(t->heading);
        t->x += 0.1F * (t->vx - (float)report.ego.speed), t->y += 0.1F * t->vy;
    }
    alerts_update(&alerts, &lane, &report);
    return report.alert_count ? report.alerts[0].level : 0;
}

static inline int worst_level(int steps)
{
    int worst = 0;
    for (int i = 0; i < steps; i++)
        worst = max_int(worst, step());
    return worst;
}

static inline struct report_alert until_level(int level, enum pillion_alert_kind kind, enum pillion_side side)
{
    for (int i = 0; step() < level; i++)
        assert_true(i < 100);
    assert_int_equal(report.alerts[0].kind, kind);
    assert_int_equal(report.alerts[0].side, side);
    return report.alerts[0];
}
