/* crumbs.h: far off, a car answers with a few returns from here and there on its body. Paired one by one,
 * they would give it any velocity. */
#pragma once

#include "track/association/associate.h"

/* Joins each free cluster of a few returns to a fuller one that could be of the same car. */
void crumbs_gather(struct claims *claims, const struct grid *grid);
