/* cloud_map.h: a map from PCD clouds that other software made. They must be in one frame, in metres, with z
 * up. */
#pragma once

#include "storage/map_reader.h"

struct cloud_summary {
    uint64_t points; /* without those at exactly 0, 0, 0, which drivers write for a missing echo */
    double step_m;   /* the coarsest rounding by a file's number type */
    int ridable_strips;
    const char *wrong_up; /* as cloud_survey_wrong_up gives it */
};

/* Returns a map as assemble_map does. */
struct map_reader *cloud_map_make(char *const *paths, int count, const char *beside,
                                  struct cloud_summary *summary, struct pillion_error *error);
