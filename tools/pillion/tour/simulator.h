/* simulator.h: `pillion sim` as a child that writes its capture to this program's standard input. */
#pragma once

#include <sys/types.h>

#include "config/config.h"
#include "storage/map_reader.h"

/* Returns the child, or 0 on failure. */
pid_t simulator_start(const char *scene, struct pillion_error *error);
void simulator_stop(pid_t child);

/* The map of one ride through the scene, in a nameless file; NULL on failure. */
struct map_reader *simulator_map(const char *scene, const struct config *config, struct pillion_error *error);
