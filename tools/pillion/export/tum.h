/* tum.h: the bike's path in the text format of the TUM RGB-D benchmark, which evo and others read. */
#pragma once

#include <stdio.h>

#include "base/report.h"

/* Writes `t x y z qx qy qz qw`: the bike frame's origin and the bike's attitude, in the world. A report
 * without a usable pose writes nothing. The caller checks the stream for errors. */
void tum_write_pose(FILE *file, const struct report *report);
