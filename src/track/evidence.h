/* evidence.h: sums what each sweep says of whether a track exists and whether it moves, as two
 * log-odds. features.h names the terms. */
#pragma once

#include "detect/static_map.h"
#include "track/measure.h"
#include "track/vacating.h"

/* What a sweep that saw the track found. */
struct findings {
    const struct sighting *sighting;
    struct measurement measurement;
    struct vacancy vacancy;
    int contact_cells; /* of its own that touch scenery, and of others that its clusters run on into */
    bool off_corridor;
    float crossing; /* 0 to 1: how squarely it travels across the path ahead, and how near to it */
    float dt_s;
};

/* Liu's adaptive threshold: how many bins of the virtual scan a body of this width changes at this range. */
int evidence_threshold(float width_m, float range_m);

void evidence_seen(struct track *track, const struct findings *findings,
                   const struct detect_settings *settings);

/* view is what the sweep showed of the track's place. */
void evidence_unseen(struct track *track, enum view view, float dt_s);

/* That it moves, by the evidence and by the filter's modes together. */
float evidence_chance_moving(const struct track *track);

/* That it exists. */
float evidence_confidence(const struct track *track);

/* Whether more speaks for its motion than is usual for scenery. */
bool evidence_under_way(const struct track *track);

enum verdict evidence_verdict(const struct track *track);
