#include "support/tracking.h"

#include "detect/ground.h"
#include "support/unit.h"

struct tracking *tracking_open(void (*adjust)(struct config *))
{
    static struct tracking t;
    ground_destroy(t.ground), detector_destroy(t.detector), tracker_destroy(t.tracker);
    config_defaults(&t.config);
    if (adjust)
        adjust(&t.config);
    const bool vector = config_use_vector(&t.config);
    t.yard = yard_open();
    t.ground = ground_create(vector);
    t.detector = detector_create(&t.config.detect, vector);
    t.tracker = tracker_create(&t.config.track, &t.config.detect, vector);
    assert_true(t.ground && t.detector && t.tracker);
    return &t;
}

void tracking_run(struct tracking *tracking)
{
    struct yard *yard = tracking->yard;
    struct report *report = &tracking->report;
    *report =
        (struct report){.ego = {.x = yard->x, .y = yard->y, .speed = yard->speed_mps}, .path.count = 31};
    for (int i = 0; i < report->path.count; i++)
        report->path.xy[i][0] = (float)(3 * i - 12);
    const struct detections detections =
        detector_run(tracking->detector, &yard->scan, &(struct subtraction){0},
                     tracker_path(tracking->tracker, &yard->scan), false);
    detector_learn(tracking->detector, tracker_update(tracking->tracker, &detections, &report->ego),
                   &yard->scan);
    tracker_report(tracking->tracker, report);
    tracker_note_road(tracking->tracker, report);
    for (const struct report_track *track = report->tracks; track < report->tracks + report->track_count;
         track++) {
        assert_true(isfinite(track->x + track->y + track->vx + track->vy + track->heading + track->length));
        assert_true(track->position_cov[0] * track->position_cov[2] > square(track->position_cov[1]));
        assert_true(track->velocity_cov[0] * track->velocity_cov[2] > square(track->velocity_cov[1]));
        assert_near(track->confidence, 0.5, 0.5);
    }
}

void tracking_ride(struct tracking *tracking, double duration_s)
{
    struct yard *yard = tracking->yard;
    const int64_t end_ns = yard->t_ns + nanoseconds(duration_s);
    do {
        ground_label(tracking->ground, yard->world_from_body, yard_cast(yard));
        tracking_run(tracking);
    } while (yard->t_ns < end_ns);
}

const struct report_track *tracking_on(const struct tracking *tracking, int box)
{
    const struct yard *yard = tracking->yard;
    const struct yard_box *b = &yard->boxes[box];
    const double x = b->x + b->vx * seconds(yard->t_ns) - yard->x,
                 y = b->y + b->vy * seconds(yard->t_ns) - yard->y;
    const struct report_track *found = NULL;
    for (int i = 0; i < tracking->report.track_count; i++) {
        const struct report_track *track = &tracking->report.tracks[i];
        if (fabs(track->x - x) > b->length / 2 + 0.4 || fabs(track->y - y) > b->width / 2 + 0.3)
            continue;
        assert_null(found);
        found = track;
    }
    return found;
}
