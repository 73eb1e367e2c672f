/* columns.h: writes firings into a sweep as columns of ranges. */
#pragma once

#include "sensors/velodyne/packet.h"
#include "sensors/velodyne/unpack_kernel.h"

enum { VELODYNE_FINE_STEPS = 256, VELODYNE_COARSE_STEPS = VELODYNE_TURN / VELODYNE_FINE_STEPS + 1 };

struct velodyne_columns {
    bool vector;
    const struct velodyne_model *model;
    struct velodyne_lasers lasers;
    uint8_t channel_of_ring[VELODYNE_SLOTS];
    int step;          /* azimuth from one column to the next, in the wire's units */
    int second_echoes; /* how many more columns of them the sweep has room for */
    struct velodyne_layout layout;
    float coarse[VELODYNE_COARSE_STEPS][2], fine[VELODYNE_FINE_STEPS][2]; /* cosine and sine */
};

/* lasers must suit the model, or be NULL for its own angles. */
void velodyne_columns_init(struct velodyne_columns *columns, const struct velodyne_model *model,
                           const struct velodyne_lasers *lasers, bool vector);

/* Empties the sweep and describes its rings. step is the azimuth from one block to the next. */
void velodyne_columns_begin(struct velodyne_columns *columns, double step, struct sweep *sweep);

/* Firing blocks of one packet, in order. */
struct velodyne_firings {
    const struct velodyne_packet *packet;
    int count, number[VELODYNE_BLOCKS];
    float time_s[VELODYNE_BLOCKS]; /* since the sweep's start */
};

/* Appends for each firing a column, or two on a VLP-16, each followed by another if it has second echoes.
 * Those are left out first when the sweep would overflow. Returns false if it is full all the same. nearest_m
 * gets the range of the nearest new echo. */
bool velodyne_columns_add(struct velodyne_columns *columns, const struct velodyne_firings *firings,
                          struct sweep *sweep, float *nearest_m);
