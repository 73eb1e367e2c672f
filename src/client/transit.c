#include "client/transit.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "pillion/field.h"

#define CLOCK_DRIFT 2e-4 /* two cheap crystals at opposite ends of their tolerance */

static double sent_s(const char *json)
{
    return pillion_number(pillion_field(json, "sent_s"));
}

static void read_run(const char *json, struct transit *into)
{
    const char *run = pillion_field(json, "run");
    snprintf(into->run, sizeof into->run, "%.*s", run ? (int)strcspn(run, ",}") : 1, run ? run : "-");
}

bool transit_is_first(const struct transit *transit, const char *json)
{
    struct transit other;
    read_run(json, &other);
    return isfinite(sent_s(json)) && strcmp(other.run, transit->run) != 0;
}

double transit_delay_s(struct transit *transit, const char *json, double arrival_s)
{
    const double offset_s = arrival_s - sent_s(json);
    if (!isfinite(offset_s))
        return 0;
    if (transit_is_first(transit, json)) {
        read_run(json, transit);
        transit->offset_s = INFINITY;
    }
    transit->offset_s = fmin(offset_s, transit->offset_s + CLOCK_DRIFT * (arrival_s - transit->latest_s));
    transit->latest_s = arrival_s;
    return offset_s - transit->offset_s;
}
