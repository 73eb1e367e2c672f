/* motion.h: the one place that weighs the evidence of motion, and says what a track is. */
#pragma once

#include "detect/static_map.h"
#include "track/measure.h"
#include "track/vacating.h"

/* One sweep's evidence about a track that was seen. */
struct evidence {
    const struct sighting *sighting;
    struct vacancy vacancy;
    struct measurement measurement;
    float spacing_rad; /* between the LiDAR's firings */
    bool off_corridor;
    float dt_s;
};

/* Updates score, confirmed, moving and ended. */
void motion_weigh(struct track *track, const struct evidence *evidence,
                  const struct detect_settings *settings);

/* The same for a track that was not seen; view is what the sweep shows of its place. */
void motion_miss(struct track *track, enum view view, float dt_s);

/* What to tell the static obstacle map about the track's cells. */
enum verdict motion_verdict(const struct track *track);

bool motion_reportable(const struct track *track);
/* Whether it seems to move, on too little evidence to be reported. */
bool motion_suspected(const struct track *track);

/* 0 to 1 */
float motion_confidence(const struct track *track);
