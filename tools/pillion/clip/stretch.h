/* stretch.h: a stretch of a capture, held in memory with no position in it. */
#pragma once

#include <stdio.h>

#include "config/config.h"
#include "sensors/can/layout.h"
#include "tools/pillion/map/list.h"

/* Set the first four; the rest starts as zeros. */
struct stretch {
    const struct config *config;
    const struct can_layout *bus;
    double from_s, to_s; /* as --from counts */

    int64_t start_ns;          /* the recording's, once `started` */
    int64_t first_ns, last_ns; /* of the LiDAR's packets that it holds; 0 without any */
    bool started, ended;       /* ended: something later has been met */
    struct list datagrams;     /* of struct datagram, each with bytes of its own */
    int first;                 /* of those, the first that is to be written */
};

/* Adds what a capture holds of the stretch. Give several in order of time. */
bool stretch_read(struct stretch *stretch, const char *path, struct pillion_error *error);

/* Has it begin at this time, or as soon after as it can, whatever was asked before. Sets first_ns. */
void stretch_begin_at(struct stretch *stretch, double from_s);

/* Writes it as a run's first capture. The caller checks the stream for errors. */
bool stretch_write(const struct stretch *stretch, FILE *out, struct pillion_error *error);

void stretch_free(struct stretch *stretch);
