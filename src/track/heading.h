/* heading.h: which way a track points, and how fast that turns: from its faces, from PE-CPD where it shows
 * too few returns to have faces, and from its travel. */
#pragma once

#include "track/track.h"

/* Carries the heading on by its rate of turn, and returns the angle turned. */
double heading_predict(struct track *track, double dt_s);

/* The direction of the faces of a box, which is ambiguous by quarter turns. Returns false without any. */
bool heading_fit_faces(const struct sighting *sighting, struct gaussian *fit);

/* The tracking point is at the sighting's mean, and the outline is still that of earlier sightings; it lay
 * travel_m back. road is a unit vector, along which a standing vehicle more likely points than against it.
 * Returns what the body's shape alone says of the heading; the variance is infinite if nothing. */
struct gaussian heading_update(struct track *track, const struct sighting *sighting, struct vec2 road,
                               struct vec2 travel_m, bool pe_cpd, bool vector);
