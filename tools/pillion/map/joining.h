/* joining.h: finds where a survey rides over a map, and moves its pieces into that map's frame. */
#pragma once

#include "storage/map_reader.h"
#include "tools/pillion/map/survey.h"

/* The survey's own loops are closed. *matches is the number of places at which it was found on the map; with
 * 0 it is left as it was. */
bool join_survey(struct survey *survey, struct map_reader *map, bool vector, int *matches,
                 struct pillion_error *error);
