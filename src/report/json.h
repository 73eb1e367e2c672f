/* json.h: a report as one line of JSON, as docs/feed.md describes it. Allocates nothing. */
#pragma once

#include <stddef.h>

#include "base/report.h"

/* Holds any report: the fullest one, with every number at its longest, and a terminator. */
enum { REPORT_JSON_SIZE = 16384 + 1920 * PILLION_MAX_TRACKS };

enum report_form {
    REPORT_WHOLE,
    REPORT_ALERTS, /* without `tracks`, `corridor` and `forecasts` */
};

/* What only a published report has. */
struct report_stamp {
    uint32_t run; /* written as eight hexadecimal digits */
    double age_ms;
    double sent_s; /* since the run began, by a clock that is never set */
};

/* out has room for REPORT_JSON_SIZE bytes; stamp is NULL for a file. Returns the length of the text, which
 * ends with a terminator and no newline. Numbers are finite whatever the report holds; see digits_real. */
size_t report_json(const struct report *report, enum report_form form, const struct report_stamp *stamp,
                   char *out);

/* Only the members `valid`, `faults` and `alerts`, each after a comma. Returns the end, unterminated. */
char *report_json_shown(const struct report *report, char *at);
