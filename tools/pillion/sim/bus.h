/* bus.h: the bike's CAN bus, with the frames of config/simulator.dbc. */
#pragma once

#include "tools/pillion/sim/datagram.h"
#include "tools/pillion/sim/world.h"

struct sim_bus {
    const struct sim_world *world;
    struct sim_rng rng;
    double wheels_s, lamps_s; /* when each message is next sent */
};

/* Borrows world. */
void sim_bus_start(struct sim_bus *bus, const struct sim_world *world);

/* When the next frame is sent; infinity for a bike without a bus. */
double sim_bus_due_s(const struct sim_bus *bus);

/* The frame that is due. Returns false if the bus is silent then. */
bool sim_bus_next(struct sim_bus *bus, struct sim_datagram *frame);
