/* correct.h: corrects a track's filter with a registration, which may have slipped over the body. */
#pragma once

#include "track/register.h"

/* Starts the filter of a track that is seen for the first time. road is the unit vector of the path there. */
void correct_first(struct track *track, const struct sighting *sighting, struct vec2 road);

/* dt_s is the time since the track was last seen. Returns the larger innovation, in standard deviations. */
double correct_filter(struct track *track, const struct sighting *sighting,
                      const struct registration *registration, double dt_s);
