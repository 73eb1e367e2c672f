/* model.h: what differs between the supported Velodyne sensors. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { VELODYNE_MODELS = 6, VELODYNE_SLOTS = 32 };

/* One laser, as a calibration file describes it. */
struct velodyne_laser {
    double elevation_rad;
    double azimuth_rad;  /* anticlockwise from the rotor's azimuth */
    double range_m;      /* added to every echo */
    double up_m, left_m; /* of the beam's origin, at right angles to the beam */
};

/* By channel, which is also the order of firing. */
struct velodyne_lasers {
    int count;
    double range_unit_m; /* 0 for the model's own */
    struct velodyne_laser channel[VELODYNE_SLOTS];
};

/* As designed, by channel. */
struct velodyne_angles {
    float elevation_deg[VELODYNE_SLOTS];
    float clockwise_offset_deg[VELODYNE_SLOTS];
};

struct velodyne_model {
    const char *name; /* as in lidar.model */
    const char *title;
    uint8_t product_byte;
    int channels;
    int block_ns;       /* from one block of 32 slots to the next */
    int shot_ns;        /* from one shot to the next */
    int lasers_at_once; /* in a shot */
    double range_unit_m;
    const struct velodyne_angles *angles; /* models that aim alike share them */
};

/* Those of one timing are a family, and stand together with the commonest first. */
extern const struct velodyne_model velodyne_models[VELODYNE_MODELS];

/* Each returns the first such model, or NULL. */
const struct velodyne_model *velodyne_model_named(const char *name);
const struct velodyne_model *velodyne_model_of_product(uint8_t product_byte);
/* From the step between the stamps of two successive packets of so many firing blocks (12, or 6 when dual).
 */
const struct velodyne_model *velodyne_model_of_timing(int64_t step_ns, int firings);

/* The lasers as they are designed. */
void velodyne_stock_lasers(const struct velodyne_model *model, struct velodyne_lasers *lasers);

/* Whether a calibration can be this model's: the count and the range unit are its, and the elevations are not
 * those of another's design. */
bool velodyne_lasers_suit(const struct velodyne_lasers *lasers, const struct velodyne_model *model);
