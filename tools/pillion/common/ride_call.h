/* ride_call.h: the part of the command line that is the same wherever a ride is run. */
#pragma once

#include "host/options.h"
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

/* After options_parse: puts map into config, and exits with EXIT_WRONG_CALL if the times make no sense or
 * writing to out would destroy an input or any capture. map and out may be NULL. */
void ride_call_settle(const struct command *command, const struct ride *ride, const char *map,
                      const char *out, struct config *config);
