/* published.h: reads a run's journal, which report/journal.h wrote. */
#pragma once

#include "base/error.h"
#include "report/journal.h"

struct published_line {
    const char *text;     /* as it stands in the file, without its newline */
    struct report report; /* only t_ns, ego.speed, status.valid, status.faults and the alerts */
    int capture;          /* 0 in a clip, for a line from outside it */
    struct ridden ridden;
};

/* Returns false, with the cause, if text is not such a line. line borrows text. */
bool published_parse(const char *text, struct published_line *line, struct pillion_error *error);

/* Whether this run stored what it published. */
bool published_exists(const char *folder);

/* Tells each line in order of time, until visit fails. Damaged lines, such as a last one that a power cut
 * has spoiled, are passed over with a warning on standard error. */
bool published_read(const char *folder,
                    bool (*visit)(void *user, const struct published_line *line, struct pillion_error *error),
                    void *user, struct pillion_error *error);
