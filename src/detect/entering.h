/* entering.h: evidence that a cell lies in space which an earlier sweep saw empty. */
#pragma once

#include "detect/grid.h"
#include "detect/virtual_scan.h"

/* What one place seen empty is worth, where a cell's `entered` or a track's vacated places are summed. */
enum { EVIDENCE_FULL = 8, EVIDENCE_CLEAR = 5, EVIDENCE_SILENT = 1 };

static inline int evidence_of(enum view view)
{
    return view == VIEW_EMPTY   ? EVIDENCE_FULL
           : view == VIEW_CLEAR ? EVIDENCE_CLEAR
                                : (view == VIEW_SILENT) * EVIDENCE_SILENT;
}

struct probe probe_of(const struct grid *grid, const struct cell *cell);

/* Sets `entered` in every cell whose square may have been empty lately. */
void entering_test(struct grid *grid, const struct virtual_scan *scans);
