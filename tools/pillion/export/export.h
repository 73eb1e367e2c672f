/* export.h: runs the pipeline over a ride, and writes the results in another program's format. */
#pragma once

#include "tools/pillion/common/ride.h"

enum export_format { EXPORT_MCAP, EXPORT_CSV, EXPORT_TUM, EXPORT_PCD };

/* Indexed by the enumeration, and ends with NULL. Each is also its format's extension. */
extern const char *const export_format_names[];

/* Takes the path and the times from ride. out is a file, which appears only when whole, or "-" for standard
 * output. For EXPORT_PCD it is a folder without PCD files, which is made if need be and gets a file a sweep.
 */
bool export_ride(const struct ride *ride, const struct config *config, enum export_format format,
                 const char *out, struct pillion_error *error);
