/* loop_closing.h: finds where a survey passes a place again, and moves its pieces so that the passes agree.
 */
#pragma once

#include "tools/pillion/map/survey.h"

struct loop_summary {
    int loops;                        /* stretches of the ride that revisit an earlier one */
    int matches;                      /* along them */
    double gap_before_m, gap_after_m; /* the worst among the matches */
};

/* Sets the survey's loops, and each piece's map_from_piece. */
bool close_loops(struct survey *survey, bool vector, struct loop_summary *summary,
                 struct pillion_error *error);
