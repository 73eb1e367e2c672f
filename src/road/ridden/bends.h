/* bends.h: the bends of a mapped road ahead. */
#pragma once

#include "road/ridden/branch.h"

enum { MAX_BENDS = 8 };

struct bend {
    float gap_m;           /* along the road to where it begins; 0 within it */
    float curvature_per_m; /* at its tightest, and positive to the left */
};

/* The nearest first; those beyond MAX_BENDS are left out. */
struct bends {
    int count;
    struct bend bend[MAX_BENDS];
};

/* What each step of a branch asks of a rider who may stray a little from it. */
struct curvatures {
    int count;
    float per_m[BRANCH_STEPS];
};

void curvatures_measure(struct curvatures *out, const struct branch *branch);

/* Leaves in `all` what cannot be avoided by taking the other branch. */
void curvatures_keep_shared(struct curvatures *all, const struct curvatures *other);

/* The step at which the branch first turns as at a street corner, or its count if it never does. */
int curvatures_first_corner(const struct curvatures *curvatures, const struct branch *branch);

void bends_find(struct bends *out, const struct curvatures *curvatures);
