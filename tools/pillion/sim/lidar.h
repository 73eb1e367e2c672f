/* lidar.h: an HDL-32E: turns what the rays meet into packets, with the errors of the real sensor. */
#pragma once

#include "tools/pillion/sim/datagram.h"
#include "tools/pillion/sim/world.h"

struct sim_lidar;

/* Told each time the rotor passes straight behind, with the returns of each body in that turn. */
typedef void sim_sweep_listener(void *context, double t_s, const int *points);

/* Borrows world. */
struct sim_lidar *sim_lidar_create(const struct sim_world *world, sim_sweep_listener *listener,
                                   void *context);
void sim_lidar_destroy(struct sim_lidar *lidar);

/* The next data or position packet to arrive; false when the ride is over. */
bool sim_lidar_next(struct sim_lidar *lidar, struct sim_datagram *packet);
