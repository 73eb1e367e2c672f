/* identity.h: tells the model from its packets, the settings and the calibration.
 *
 * Product bytes can be wrong or blank, so timing names the family. Within a family only the angles differ,
 * and there the product byte decides, then the calibration. */
#pragma once

#include "sensors/velodyne/packet.h"

/* All zero has seen nothing. */
struct velodyne_identity {
    const struct velodyne_model *timed; /* the first of the family that the stamps show; NULL until then */
    uint8_t product_byte;               /* that most packets carry; 0 is blank */
    bool heard;
    int ballots, timing_votes[VELODYNE_MODELS];
    uint16_t product_votes[UINT8_MAX + 1];
    int64_t stamp_ns;
};

enum velodyne_doubt {
    VELODYNE_NO_DOUBT,
    VELODYNE_ANGLES_UNKNOWN, /* it is one of several models, or an unknown one: its ranges cannot be placed */
    VELODYNE_TIMING_DIFFERS, /* from that of lidar.model */
    VELODYNE_PRODUCT_DIFFERS, /* from that of the model in use */
    VELODYNE_LASERS_DIFFER,   /* the calibration is for another model */
};

struct velodyne_choice {
    const struct velodyne_model *model; /* the best guess; an HDL-32E when nothing is known */
    bool calibrated;                    /* the calibration suits it */
    enum velodyne_doubt doubt;
};

/* Takes packets as they arrive. Decides by majority after a few, and again at intervals, so that lost and
 * damaged packets change nothing, yet a sensor can be swapped for another. Returns whether it has decided. */
bool velodyne_identity_add(struct velodyne_identity *identity, const struct velodyne_packet *packet);

/* configured may be NULL, and the count of lasers 0. */
struct velodyne_choice velodyne_identity_choose(const struct velodyne_identity *identity,
                                                const struct velodyne_model *configured,
                                                const struct velodyne_lasers *lasers);

/* The doubt and its remedy, as sentences; empty without one. */
void velodyne_identity_explain(const struct velodyne_identity *identity, const struct velodyne_choice *choice,
                               char *text, size_t size);
