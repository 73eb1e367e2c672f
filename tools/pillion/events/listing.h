/* listing.h: rides' events and their totals, as a table for people or as rows for programs. */
#pragma once

#include "tools/pillion/events/ride_events.h"
#include "tools/pillion/events/rows.h"

/* Set the first five; the rest starts as zeros. The caller checks the stream for errors. */
struct listing {
    FILE *out;
    enum { LIST_TABLE, LIST_JSON, LIST_CSV } form;
    bool unavailable;  /* spells without a valid report are listed too */
    bool only_changes; /* only alerts that differ, the lost among them */
    bool only_totals;

    int rides, changes[CHANGES];
    struct ridden ridden;
    struct total {
        int count;
        double duration_s;
    } totals[EVENT_UNAVAILABLE + 1][UINT8_MAX + 1][3]; /* by type, code and level */
};

void listing_begin(struct listing *listing);

/* source tells people where the events come from: "as published". */
void listing_add(struct listing *listing, const char *run, const char *source,
                 const struct ride_events *events);

/* A table ends with its totals. Rows are of events or of totals, never both. */
void listing_end(struct listing *listing);
