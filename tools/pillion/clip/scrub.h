/* scrub.h: takes out of a recording whatever could tell where it was made, and keeps what the core uses.
 *
 * A position can come in a Velodyne's position packets, from an MTi with GNSS, or on the bike's bus. So only
 * what is known to be harmless stays, and the rest becomes zeros, which keeps the bytes' timing. */
#pragma once

#include "config/config.h"
#include "sensors/can/layout.h"
#include "sensors/datagram.h"

/* Changes `bytes`, a copy of the datagram's. Returns how many of them are to be kept, or -1 if the datagram
 * is to go. The IMU's are left to scrub_imu. */
int scrub_datagram(const struct datagram *datagram, const struct can_layout *bus, uint8_t *bytes);

/* The IMU's serial bytes, all of them joined. */
void scrub_imu(uint8_t *bytes, size_t size);
