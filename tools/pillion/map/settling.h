/* settling.h: moves a survey's pieces, as little as it can, so that its matches hold. */
#pragma once

#include "tools/pillion/map/pose_graph.h"
#include "tools/pillion/map/survey.h"

/* As a match's earlier end: the frame of the map that the survey is joined to. */
enum { THE_MAP = -1 };

/* matches is a list of graph_loops between pieces. Without one to THE_MAP, the first piece stays put. Those
 * that contradict the others are dropped from it. */
bool settle_pieces(struct survey *survey, struct list *matches, struct pillion_error *error);
