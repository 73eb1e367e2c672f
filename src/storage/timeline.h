/* timeline.h: mends the times of a capture's records. A time that leaps, either way, is held against those
 * that follow it. If they leap too, it is a gap or a clock that was set back; if not, it is damage. */
#pragma once

#include <stdbool.h>

#include "sensors/datagram.h"

struct timeline;

enum time_mend {
    TIME_AS_GIVEN,
    TIME_STRAY,    /* it has been given the time of its neighbours */
    TIME_SET_BACK, /* it and all later ones are moved up, so that time runs on */
};

struct timed_record {
    struct datagram datagram;
    int file; /* where it stands, for messages */
    uint64_t number;
    enum time_mend mend;
    int64_t off_ns; /* the time as given, less the mended one */
};

/* Returns NULL when out of memory. Free it with free. */
struct timeline *timeline_create(void);

/* Call only after timeline_take has returned false. Bytes are copied only if the record has to wait, so they
 * must last until timeline_take has been called. */
void timeline_add(struct timeline *timeline, const struct timed_record *record);

/* Gives the next record, whose bytes last until the next timeline_add. Returns false if there is none, or if
 * more are needed to judge it and `ended` does not say that there will be none. */
bool timeline_take(struct timeline *timeline, bool ended, struct timed_record *out);
