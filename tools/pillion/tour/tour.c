#include "tools/pillion/tour/tour.h"

#include <poll.h>
#include <stdio.h>

#include "host/publisher.h"
#include "host/stop_signal.h"
#include "report/names.h"
#include "storage/capture.h"
#include "tools/pillion/common/pace.h"
#include "tools/pillion/tour/fault_injection.h"
#include "tools/pillion/tour/simulator.h"

#define RECOVERY_S 1.5 /* after an injection: a fault stays in the reports for a second after its cause */
enum { SUBSCRIBER_WAIT_MS = 300, ALERT_SIDES = 3, ALERT_LEVELS = 2 };

struct show {
    const struct tour *tour;
    const struct config *config;
    struct pollfd stop;
    bool stopped;
    int next_injection; /* PILLION_FAULT_COUNT when there is none to come */

    /* Of the run under way. */
    struct publisher *publisher;
    struct saboteur saboteur;
    struct pace pace;
    int64_t start_ns, change_ns;
    uint64_t alerts_shown;
};

static bool stop_asked(struct show *show)
{
    return show->stopped = poll(&show->stop, 1, 0) > 0;
}

static void tell(const struct show *show, int64_t t_ns, const char *code, const char *detail)
{
    printf("%5.1f s  %-21s %s\n", seconds(t_ns - show->start_ns), code, detail);
    fflush(stdout);
}

static void tell_new_alerts(struct show *show, const struct report *report)
{
    uint64_t shown = 0;
    for (int i = 0; i < report->alert_count; i++) {
        const struct report_alert *alert = &report->alerts[i];
        const uint64_t bit = UINT64_C(1)
                             << ((alert->kind * ALERT_SIDES + alert->side) * ALERT_LEVELS + alert->level);
        char detail[32];
        snprintf(detail, sizeof detail, "level %d%s%s", alert->level, alert->side ? ", " : "",
                 report_side_names[alert->side]);
        if (!((show->alerts_shown | shown) & bit))
            tell(show, report->t_ns, report_alert_names[alert->kind], detail);
        shown |= bit;
    }
    show->alerts_shown = shown;
}

static void publish(void *user, const struct report *report, const struct scan *scan)
{
    struct show *show = user;
    pace_wait(&show->pace, report->t_ns);
    publisher_send(show->publisher, report, scan, 0);
    tell_new_alerts(show, report);
    stop_asked(show);
}

/* Begins and ends the faults. Returns false once the last is over and has cleared. */
static bool follow_script(struct show *show, int64_t t_ns)
{
    if (t_ns < show->change_ns)
        return true;
    if (show->saboteur.injection) {
        saboteur_choose(&show->saboteur, NULL);
        show->change_ns = t_ns + nanoseconds(RECOVERY_S);
        show->next_injection++;
        return true;
    }
    if (show->next_injection == PILLION_FAULT_COUNT)
        return false;
    const struct injected_fault *injection = &faults[show->next_injection];
    saboteur_choose(&show->saboteur, injection);
    show->change_ns = t_ns + nanoseconds(injection->lasts_s);
    tell(show, t_ns, report_fault_names[injection->fault], injection->how);
    return true;
}

static bool feed_core(struct show *show, struct capture *capture, bool with_faults,
                      struct pillion_error *error)
{
    struct datagram datagram;
    enum read_result result = capture_next(capture, &datagram, error);
    if (result == READ_OK) {
        show->start_ns = datagram.arrival_ns;
        show->change_ns = show->start_ns + (show->next_injection > 0 ? nanoseconds(RECOVERY_S) : 0);
    }
    for (; result == READ_OK && !show->stopped; result = capture_next(capture, &datagram, error)) {
        if (!with_faults)
            core_datagram(show->saboteur.core, &datagram);
        else if (follow_script(show, datagram.arrival_ns))
            saboteur_pass(&show->saboteur, &datagram);
        else
            break;
    }
    return result != READ_FAILED;
}

/* map is NULL for none. */
static bool ride_scene(struct show *show, const char *scene, struct map_reader *map, bool with_faults,
                       struct pillion_error *error)
{
    show->publisher = publisher_open(show->config->feed.endpoint, error);
    if (!show->publisher)
        return false;
    const pid_t child = simulator_start(scene, error);
    struct capture *capture = child ? capture_open("-", NULL) : NULL;
    if (child && !capture)
        error_set(error, "cannot simulate %s", scene);
    struct core *core = core_create(show->config, map ? map_reader_source(map) : NULL,
                                    (struct core_hooks){.report = publish, .user = show});
    bool ok = capture && (core || error_set(error, "out of memory"));
    if (ok) {
        show->saboteur = (struct saboteur){.core = core};
        show->pace = (struct pace){.speed = show->tour->speed};
        show->alerts_shown = 0;
        printf("A new run on %s, %s\n", show->config->feed.endpoint,
               with_faults ? "with faults"
               : map       ? "with a map"
                           : "with sound sensors");
        fflush(stdout);
        while (!publisher_await_subscriber(show->publisher, SUBSCRIBER_WAIT_MS) && show->tour->wait &&
               !stop_asked(show))
            continue;
        ok = feed_core(show, capture, with_faults, error);
    }
    simulator_stop(child);
    core_destroy(core);
    capture_close(capture);
    publisher_close(show->publisher);
    return ok;
}

static bool show_faults(struct show *show, struct pillion_error *error)
{
    for (show->next_injection = 0; show->next_injection < PILLION_FAULT_COUNT && !show->stopped;) {
        const int before = show->next_injection;
        if (!ride_scene(show, show->tour->scene, NULL, true, error))
            return false;
        if (show->next_injection == before && !show->stopped)
            return error_set(error, "%s is too short to show a fault in", show->tour->scene);
    }
    return true;
}

static bool show_alerts(struct show *show, struct pillion_error *error)
{
    const char *mapped = show->tour->mapped_scene;
    if (!ride_scene(show, show->tour->scene, NULL, false, error))
        return false;
    if (!mapped || show->stopped)
        return true;
    struct map_reader *map = simulator_map(mapped, show->config, error);
    const bool ok = map && ride_scene(show, mapped, map, false, error);
    map_reader_close(map);
    return ok;
}

bool tour_run(const struct tour *tour, const struct config *config, struct pillion_error *error)
{
    struct show show = {.tour = tour, .config = config, .stop = {.fd = stop_signal_open(), .events = POLLIN}};
    do {
        if ((tour->alerts && !show_alerts(&show, error)) || (tour->faults && !show_faults(&show, error)))
            return false;
    } while (!tour->once && !show.stopped);
    return true;
}
