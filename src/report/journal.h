/* journal.h: the alerts and faults of a ride's reports, as few lines of JSON. docs/events.md has the format.
 *
 * The reports on both sides of every change are written, so the journal tells exactly which reports held
 * what. Allocates nothing. */
#pragma once

#include <stddef.h>

#include "base/report.h"

enum { JOURNAL_LINE_SIZE = 16384 };

/* How far and how long the bike has gone while its reports were valid. All zero at the start. */
struct ridden {
    double m, s;
    int64_t t_ns; /* of the latest report */
};

void ridden_add(struct ridden *ridden, const struct report *report);

/* All zero is a journal at the start of a ride. */
struct journal {
    struct {
        bool valid;
        uint64_t faults;
        int capture, alert_count;
        struct report_alert alerts[PILLION_MAX_ALERTS];
    } last;
    struct ridden ridden;
    int64_t written_ns; /* the time of the last line that was given out */
    size_t held_size;   /* of the last report's line, unless it has been given out */
    char held[JOURNAL_LINE_SIZE];
};

/* capture is the number of the file that the report's packets went to. Writes up to two lines, each with its
 * newline, and returns their length. */
size_t journal_add(struct journal *journal, const struct report *report, int capture,
                   char out[2 * JOURNAL_LINE_SIZE]);

/* At the end of the ride: the last report's line, if it is still due. */
size_t journal_end(struct journal *journal, char out[JOURNAL_LINE_SIZE]);

/* Whether any of its alerts is a warning. */
bool report_warns(const struct report *report);
