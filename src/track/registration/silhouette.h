/* silhouette.h: Xie's tracking point. Where a body ends against its background, the outermost return marks a
 * corner, which fixes the body across the line of sight though its faces are featureless. */
#pragma once

#include "track/registration/fix.h"
#include "track/sighting.h"

enum { SILHOUETTE_AGES = 5 };

/* Each side's edge in the last few sightings, the newest first, about the tracking point. Starts as zeros. */
struct silhouette {
    struct mark {
        bool open;
        float x, y, height_m;
        float across_x, across_y; /* the unit vector across the ray that met it */
    } marks[EDGES][SILHOUETTE_AGES];
};

/* Of the tracking point, about the sighting's mean. width_m is how wide the body has looked. *edges is set to
 * how many of the two count in full. */
struct fix silhouette_register(const struct silhouette *silhouette, const struct sighting *sighting,
                               struct vec2 expected, double width_m, int *edges);

/* As outline_move and outline_absorb. */
void silhouette_move(struct silhouette *silhouette, double turn_rad, struct vec2 shift_m);
void silhouette_absorb(struct silhouette *silhouette, const struct sighting *sighting);
