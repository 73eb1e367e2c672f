/* tour.h: publishes a simulated ride through the real pipeline, for someone who builds a display with no bike
 * at hand. Each time through the scene is a new run, as if the daemon had been restarted. */
#pragma once

#include "config/config.h"

struct tour {
    const char *scene;
    const char *mapped_scene; /* ridden on its own map after the alerts of the first; NULL for none */
    bool alerts;              /* ride the scene with sound sensors */
    bool faults; /* ride it with one injection after another, as often as it takes to get through them all */
    bool once;
    bool wait;    /* before each run, for a subscriber */
    double speed; /* times real time; 0 is as fast as it goes */
};

/* Tells on standard output what is being shown. Runs until a stop signal, unless once is set. */
bool tour_run(const struct tour *tour, const struct config *config, struct pillion_error *error);
