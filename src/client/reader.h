/* reader.h: a report from its JSON. pillion_report_parse is the public face of this. */
#pragma once

#include "base/report.h"
#include "pillion/client.h"

/* What a published report has besides the struct. Empty and 0 for a line of a file. */
struct envelope {
    char run[64]; /* a longer one is cut */
    double age_ms;
};

/* text is JSON alone, without a topic. On failure both results are empty. */
bool reader_parse(const char *text, size_t size, struct report *report, struct envelope *envelope,
                  struct pillion_error *error);
