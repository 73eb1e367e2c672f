#include "ego/anchor.h"

#define PLACE_M 4.0F
#define LEAST_EXCESS 4.0       /* points that fit, beyond those that would by chance */
#define LEAST_EXCESS_SHARE 0.4 /* of the most that there could be */
#define SOFT_POINTS 10.0
#define SOFT_SHARE 0.8
#define APART_M 0.01 /* by which two sound sets of landmarks differ, beyond their noise */
#define APART_DEVIATIONS 3.0

enum {
    FIXED_PLACES = 2,
    SOFT_PLACES = 4,
    DOUBTFUL_PLACES = 8, /* more than two vehicles cover */
};

void anchor_count(struct anchor_tally *tally, const struct ndt_pairs *pairs,
                  const struct ndt_resistance *resistance, int i, double time_s)
{
    tally->met++;
    tally->fitting += resistance->fitting[i];
    tally->by_chance += resistance->chance[i];
    tally->stiffness[0] += resistance->stiffness[i];
    tally->stiffness[1] += resistance->stiffness[i] * time_s;
    tally->stiffness[2] += resistance->stiffness[i] * time_s * time_s;
    tally->pull[0] += resistance->pull[i];
    tally->pull[1] += resistance->pull[i] * time_s;
    const uint32_t x = (uint32_t)floor_int(pairs->arm[0][i] / PLACE_M),
                   y = (uint32_t)floor_int(pairs->arm[1][i] / PLACE_M);
    const uint32_t bit = (x * 0x9E3779B1U + y * 0x85EBCA6BU) >> 25;
    tally->places[bit / 64] |= (uint64_t)(resistance->fitting[i] > 0) << bit % 64;
}

static int places_of(const struct anchor_tally *tally)
{
    return __builtin_popcountll(tally->places[0]) + __builtin_popcountll(tally->places[1]);
}

static bool holds(const struct anchor_tally *tally, int least_places, bool searching)
{
    const double possible = tally->met - tally->by_chance, excess = tally->fitting - tally->by_chance;
    if (searching)
        return possible >= LEAST_EXCESS * least_places / FIXED_PLACES;
    return excess >= fmax(LEAST_EXCESS, LEAST_EXCESS_SHARE * possible) && places_of(tally) >= least_places;
}

/* Foliage makes voxels so thick that any point in them fits, and so proves nothing. It does stand, though. */
static bool holds_softly(const struct anchor_tally *tally)
{
    return tally->fitting >= fmax(SOFT_POINTS, SOFT_SHARE * tally->met) && places_of(tally) >= SOFT_PLACES;
}

static bool agree(const struct anchor_tally *a, const struct anchor_tally *b)
{
    const double apart_m = a->pull[0] / a->stiffness[0] - b->pull[0] / b->stiffness[0];
    return fabs(apart_m) < APART_M + APART_DEVIATIONS * sqrt(1 / a->stiffness[0] + 1 / b->stiffness[0]);
}

static void add(struct anchor_tally *sum, const struct anchor_tally *tally)
{
    sum->met += tally->met, sum->fitting += tally->fitting, sum->by_chance += tally->by_chance;
    for (int i = 0; i < 3; i++)
        sum->stiffness[i] += tally->stiffness[i];
    for (int i = 0; i < 2; i++)
        sum->pull[i] += tally->pull[i], sum->places[i] |= tally->places[i];
}

struct anchor anchor_choose(const struct anchor_tally *fixed, const struct anchor_tally *doubtful,
                            enum anchor_trust trust, bool searching)
{
    struct anchor_tally sum = *fixed;
    if (trust == TRUST_ALL)
        add(&sum, doubtful);
    const bool by_fixed = holds(&sum, FIXED_PLACES, searching);
    if (!by_fixed && !holds_softly(&sum))
        sum = (struct anchor_tally){0};
    if (trust == TRUST_PASSED && (sum.met > 0 ? holds(doubtful, FIXED_PLACES, false) && agree(fixed, doubtful)
                                              : holds(doubtful, DOUBTFUL_PLACES, searching)))
        add(&sum, doubtful);
    return (struct anchor){sum.met > 0 ? max_int(places_of(&sum), 1) : 0,
                           by_fixed,
                           {sum.stiffness[0], sum.stiffness[1], sum.stiffness[2]},
                           {sum.pull[0], sum.pull[1]}};
}
