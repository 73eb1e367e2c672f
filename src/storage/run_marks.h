/* run_marks.h: which of a run's captures hold the half minute around a warning. The run's file RUN_MARKS has
 * a line for each: its number, and that of the capture in which the warning came. */
#pragma once

#include "storage/runs.h"

enum { MARKER_MEMORY = 256 }; /* captures: 20 s of the smallest */

/* The writing side, all zero at the start of a run. Times are those of any one steady clock. */
struct run_marker {
    int64_t start_ns[MARKER_MEMORY]; /* by a capture's number, modulo the size */
    int capture;                     /* the latest */
    int warned_capture, marked_capture;
    int64_t warned_ns;
};

/* Call it whenever a capture starts, and while there is a warning. What it cannot write, it tries again at
 * the next call. */
void run_marker_update(struct run_marker *marker, const struct run *run, int capture, bool warning,
                       int64_t now_ns);

struct run_mark {
    int capture, warned_capture;
};

/* Tells each mark, in the order in which they were made. What is not a mark is passed over. */
void run_marks_read(const struct run *run, void (*visit)(void *user, struct run_mark mark), void *user);
