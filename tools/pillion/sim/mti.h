/* mti.h: an Xsens MTi-300 sending MTData2 at 100 Hz over 115200 baud, and the host reading the port. */
#pragma once

#include "tools/pillion/sim/datagram.h"
#include "tools/pillion/sim/world.h"

enum { SIM_MTI_FRAME_BYTES = 73 };

struct sim_mti {
    const struct sim_world *world;
    struct sim_frame mounting;
    struct sim_rng rng;
    double first_s, period_s; /* when frame 0 starts on the wire, and the true time between frames */
    int64_t first_tick, first_count;
    struct xyz gyro_bias, accel_bias;
    double gyro_gain, accel_gain;
    struct sim_attitude error; /* of the attitude that it reports, as the bike's angles */
    double yaw_drift;          /* rad/s */

    int64_t frames; /* begun so far */
    uint8_t frame[SIM_MTI_FRAME_BYTES];
    int sent;      /* of that frame's bytes */
    double read_s; /* when the host next reads */
};

/* Borrows world. */
void sim_mti_start(struct sim_mti *mti, const struct sim_world *world);

/* The next read of the port, if there is one by until_s. Reads end anywhere in a frame. */
bool sim_mti_next(struct sim_mti *mti, double until_s, struct sim_datagram *read);
