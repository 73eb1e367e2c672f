#include "tools/pillion/calibrate/outlook.h"

#include <stdlib.h>

#include "road/sight/watch.h"

#define UPRIGHT_RAD radians(2)
#define RIDING_MPS 2.0 /* at a halt the rider sits differently */
#define WARNING_S 2.5
#define KMH_PER_MPS 3.6

enum { SWEEPS = 31 };

struct samples {
    int count;
    float seen_m[WAYS][SWEEPS];
};

static bool take_sample(void *user, const struct report *report, const struct scan *scan)
{
    struct samples *samples = user;
    if (!scan || !report_has_pose(&report->status) || fabs(report->ego.roll) > UPRIGHT_RAD ||
        report->ego.speed < RIDING_MPS)
        return true;
    for (enum way way = 0; way < WAYS; way++)
        samples->seen_m[way][samples->count] = report->status.sector_seen_m[way * PILLION_SECTORS / WAYS];
    return ++samples->count < SWEEPS;
}

static int by_value(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

bool outlook_find(const struct ride *ride, const struct config *calibrated, struct outlook *out,
                  struct pillion_error *error)
{
    struct samples samples = {0};
    struct ride again = *ride;
    again.visit = take_sample;
    again.user = &samples;
    struct config config = *calibrated;
    config.map.file[0] = 0;
    if (!ride_run(&again, &config, error))
        return false;
    *out = (struct outlook){.found = samples.count > 0};
    for (enum way way = 0; way < WAYS; way++) {
        qsort(samples.seen_m[way], (size_t)samples.count, sizeof(float), by_value);
        out->seen_m[way] = samples.seen_m[way][samples.count / 2];
    }
    return true;
}

static void explain_loss(FILE *out, enum way way, float seen_m, bool unwatched)
{
    static const char *const lost[WAYS] = {
        [WAY_FRONT] = "what is ahead or about to cross (forward, crossing, headway)",
        [WAY_LEFT] = "vehicles beside the bike on the left (blind_spot, sideswipe)",
        [WAY_REAR] = "vehicles that come up from behind (rear, closing)",
        [WAY_RIGHT] = "vehicles beside the bike on the right (blind_spot, sideswipe)"};
    fprintf(out, "  The %s is unavailable, since it needs %.0f m: warnings of %s will not work.\n",
            way_names[way], watch_needs_m(way), lost[way]);
    if (unwatched)
        fputs("    It is listed in alerts.unwatched, so that is no fault.\n", out);
    else if (way == WAY_FRONT && seen_m < WATCH_BLIND_M)
        fputs("    Every report will be invalid. Mount the LiDAR level, and above the rider's helmet.\n",
              out);
    else
        fprintf(out,
                "    Mount the LiDAR level, and above riders and luggage; or accept the loss with "
                "\"alerts.unwatched: %s\".\n",
                way_names[way]);
}

void outlook_explain(FILE *out, const struct outlook *outlook, const struct alerts_settings *alerts)
{
    const float *seen_m = outlook->seen_m;
    if (!outlook->found) {
        fputs("What this mounting sees: cannot be found; ride straight for 5 s\n", out);
        return;
    }
    fprintf(out,
            "Upright, this mounting sees a car %.0f m to the front, %.0f m to the rear, %.0f m to the left "
            "and %.0f m to the right.\n",
            seen_m[WAY_FRONT], seen_m[WAY_REAR], seen_m[WAY_LEFT], seen_m[WAY_RIGHT]);
    bool unwatched[WAYS], whole = true;
    ways_parse(alerts->unwatched, unwatched);
    for (enum way way = 0; way < WAYS; way++) {
        const bool available = seen_m[way] >= watch_needs_m(way);
        if (!available)
            explain_loss(out, way, seen_m[way], unwatched[way]);
        else if (way == WAY_FRONT || way == WAY_REAR)
            fprintf(out, "  To the %s, a warning may come late when the gap closes at over %.0f km/h.\n",
                    way_names[way], KMH_PER_MPS * seen_m[way] / WARNING_S);
        whole &= available;
    }
    if (whole)
        fputs("  Every way is available, so every kind of warning works.\n", out);
}
