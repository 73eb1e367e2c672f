/* heading.h: which way a track points: from its faces, from PE-CPD where it shows
 * too few returns to have faces, and from its travel. */
#pragma once

#include "track/track.h"

/* The direction of the faces of a box, which is ambiguous by quarter turns. Returns false without any. */
bool heading_fit_faces(const struct sighting *sighting, struct gaussian *fit);

/* The tracking point is at the sighting's mean, and the outline is still that of earlier sightings; the last
 * was dt_s ago. road is a unit vector, along which a standing vehicle more likely points than against it. */
void heading_update(struct track *track, const struct sighting *sighting, struct vec2 road, double dt_s,
                    bool pe_cpd, bool vector);
