/* stamp_line.h: one topic's stamps, made into a time that runs on when a clock is set. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* All zero but for the first two fields has seen nothing. */
struct stamp_line {
    bool paced;     /* the arrivals keep pace with the stamps, so they can tell a gap from a jump */
    int64_t lag_ns; /* of the promptest recent arrivals, behind the line */
    int jumps;
    bool started;
    int64_t shift_ns, step_ns, last_ns, last_arrival_ns;
};

/* Both times, and the result, are from 0 to DATAGRAM_LATEST_NS. Until a clock is set, the result is the
 * stamp. */
int64_t stamp_line_add(struct stamp_line *line, int64_t stamp_ns, int64_t arrival_ns);

/* The sum, kept from 0 to DATAGRAM_LATEST_NS. t_ns must be in that range. */
int64_t stamp_shifted(int64_t t_ns, int64_t shift_ns);
