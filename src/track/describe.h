/* describe.h: from the scan frame, where tracks are kept, to the bike frame of a report. */
#pragma once

#include "base/report.h"
#include "track/track.h"

/* in_corridor is left false. */
struct report_track describe_track(const struct track *track, struct frame2 bike);
