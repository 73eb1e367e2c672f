/* place_fit.h: aligns a query with the voxels at a place that the search proposed, and judges the match.
 *
 * A matcher's own score is high anywhere along a street of plain walls. So the judgement rests on what the
 * map explains here and would not explain a few metres along the road. */
#pragma once

#include "ego/ndt.h"
#include "relocalise/place_search.h"

struct place_fit {
    struct pose map_from_query;
    /* Weighted shares of the points above the ground: those that the map explains at this pose, and those
     * that it explains when the pose slides the way it is least held. */
    double explained, explained_slid;
    double weight; /* of those points in all */
    bool held;     /* the scene leaves no direction free */
};

/* The voxels lie between low_z and high_z. points is working space. */
struct place_fit place_fit_find(const struct place_query *query, const struct voxel_table *voxels,
                                struct place place, int low_z, int high_z, struct ndt_points *points,
                                bool vector);

/* Judges a match that has been made already, with map_from_points set for the query's frame. */
struct place_fit place_fit_judge(const struct place_query *query, const struct voxel_table *voxels,
                                 const struct ndt_result *match);

/* Good enough to be the true place, were there no rival. */
bool place_fit_good(const struct place_fit *fit);

/* The best of one query's fits; NULL if it is not good, or another place explains about as much. */
const struct place_fit *place_fit_winner(const struct place_fit *fits, int count);

/* How many of the search's places, from the first, could be the true one; 0 if none is worth fitting, or
 * the search had no room for all. */
int place_contenders(const struct place_search *search);
