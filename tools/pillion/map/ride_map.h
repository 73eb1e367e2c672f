/* ride_map.h: the map of a survey whose loops are closed, without whatever moved. */
#pragma once

#include "storage/map_format.h"
#include "tools/pillion/map/survey.h"

/* header is as for map_writer_finish. removed_share: of the cells above ground, those that were seen through.
 */
bool ride_map_write(const struct survey *survey, const char *path, struct map_header *header,
                    double *removed_share, struct pillion_error *error);
