/* socketcan.h: receives from a CAN interface of the kernel's. Nothing here sends, or changes the interface.
 */
#pragma once

#include "base/error.h"
#include "sensors/can/frame.h"

/* Returns a non-blocking descriptor for every frame, error frames too; or -1 with errno set, and then error
 * says what to do about it. */
int socketcan_open(const char *interface, struct pillion_error *error);

/* False without a frame, and then errno is EAGAIN unless the interface has gone down or away. */
bool socketcan_receive(int fd, struct bus_frame *frame);
