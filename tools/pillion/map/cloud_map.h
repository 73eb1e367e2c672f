/* cloud_map.h: a map from a PCD cloud that other software made. It must be in metres, with z up. */
#pragma once

#include "storage/map_format.h"

struct cloud_summary {
    uint64_t points; /* without those at exactly 0, 0, 0, which drivers write for a missing echo */
    double step_m;   /* the coarsest rounding by the file's number type */
    int ridable_strips;
};

bool cloud_map_write(const char *cloud_path, const char *path, struct map_header *header,
                     struct cloud_summary *summary, struct pillion_error *error);
