/* identity.h: tells the model from its packets. Product bytes can be wrong or blank, so timing
 * decides. */
#pragma once

#include "sensors/velodyne/packet.h"

/* All zero has seen nothing. */
struct velodyne_identity {
    const struct velodyne_model *timed;   /* what the stamps show; NULL until they show something */
    const struct velodyne_model *claimed; /* what the product byte says; NULL if it is unknown */
    int timing_votes[VELODYNE_MODELS], product_votes[VELODYNE_MODELS], ballots;
    int64_t stamp_ns;
};

/* Takes packets as they arrive. Decides by majority after a few, and again at intervals, so that lost and
 * damaged packets change nothing, yet a sensor can be swapped for another. */
void velodyne_identity_add(struct velodyne_identity *identity, const struct velodyne_packet *packet);

/* The best guess so far; an HDL-32E when nothing is known. */
const struct velodyne_model *velodyne_identity_model(const struct velodyne_identity *identity);
