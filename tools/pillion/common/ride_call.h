/* ride_call.h: the part of the command line that is the same wherever a ride is run. */
#pragma once

#include "tools/pillion/common/output.h"
#include "tools/pillion/common/ride.h"

#define RIDE_LONGEST_S 1e7

/* Rows for a table of options. ride is a struct ride *, and map a const char **. */
/* clang-format off */
#define RIDE_SPAN_OPTIONS(ride)                                                                      \
    {OPTION_REAL, "--from", "SECONDS", "start this far into the recording", .value = &(ride)->from_s, \
     .high = RIDE_LONGEST_S},                                                                        \
    {OPTION_REAL, "--to", "SECONDS", "stop this far into the recording", .value = &(ride)->to_s,     \
     .high = RIDE_LONGEST_S}
#define RIDE_OPTIONS(ride, map) \
    {OPTION_TEXT, "--map", "FILE", "prior map", .value = (map)}, RIDE_SPAN_OPTIONS(ride)
/* clang-format on */

/* After options_parse: sets config to the settings for one recording. Those are the defaults, then the run's
 * own if it is a run or a file in one, then --config and --set, then map, which may be NULL. Says so if the
 * run's map is absent, and drops it. A ROS bag gives the mounting that the settings leave open. Exits with
 * EXIT_WRONG_CALL if the run's settings cannot be read, or a bag's topic must be chosen. */
void ride_call_settings(const struct command *command, const char *recording, const char *map,
                        struct config *config);

/* Exits with EXIT_WRONG_CALL if the times make no sense. */
void ride_call_check_span(const struct command *command, const struct ride *ride);

/* Both, for ride->path, which may be NULL. Also exits if output_guard
 * refuses out, which may be NULL, as the place for a result. */
void ride_call_settle(const struct command *command, const struct ride *ride, const char *map,
                      const char *out, struct config *config);
