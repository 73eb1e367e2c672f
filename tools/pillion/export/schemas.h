/* schemas.h: the JSON Schemas of the MCAP channels. */
#pragma once

#define SCHEMA_REPORT "pillion.Report"

/* name is SCHEMA_REPORT, or one of foxglove.schema.json. The caller frees the text; NULL when out of memory.
 */
char *schema_text(const char *name);
