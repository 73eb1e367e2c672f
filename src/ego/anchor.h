/* anchor.h: decides which landmarks of a match may say how far the bike has come.
 *
 * Clutter, and whatever moves, leaves voxels all along the road, and some points fit those wherever the pose
 * is put. So landmarks count only as far as more of them fit than would by chance. */
#pragma once

#include "ego/landmarks.h"
#include "ego/ndt_kernel.h"

/* Of one kind of landmark, over the pairs that squarely resist travel. All zeros is empty. */
struct anchor_tally {
    double met, fitting, by_chance; /* numbers of points */
    uint64_t places[2];             /* a bit for each spot on the ground where some fit */
    double stiffness[3], pull[2];   /* per square metre and per metre, each times the time to the power i */
};

/* How far things that may be vehicles are believed. */
enum anchor_trust {
    TRUST_FIXED,  /* not at all */
    TRUST_PASSED, /* when many of them stand still by a speed that is known, and that is not theirs */
    TRUST_ALL,    /* wholly, as in a map of what stands */
};

struct anchor {
    int places; /* 0 when nothing anchors */
    bool fixed; /* fixed landmarks alone prove it */
    double stiffness[3], pull[2];
};

/* Takes in pair i of a batch, which lies time_s from the middle of the sweep. */
void anchor_count(struct anchor_tally *tally, const struct ndt_pairs *pairs,
                  const struct ndt_resistance *resistance, int i, double time_s);

/* While the match is still searching, landmarks need only have met a voxel. */
struct anchor anchor_choose(const struct anchor_tally *fixed, const struct anchor_tally *doubtful,
                            enum anchor_trust trust, bool searching);
