/* csv.h: tracks as CSV, a row per track and sweep. The caller checks the stream for errors. */
#pragma once

#include <stdio.h>

#include "base/report.h"

void csv_write_header(FILE *file);
void csv_write_tracks(FILE *file, const struct report *report);
