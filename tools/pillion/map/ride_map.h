/* ride_map.h: the map of a survey whose pieces are settled, without whatever moved. */
#pragma once

#include "storage/map_reader.h"
#include "tools/pillion/map/survey.h"

/* Returns a map as assemble_map does. old is NULL, or the map that the survey was joined to, which is brought
 * up to date. removed_share: of the cells above ground, those that were seen through. */
struct map_reader *ride_map_make(const struct survey *survey, struct map_reader *old, const char *beside,
                                 double *removed_share, struct pillion_error *error);
