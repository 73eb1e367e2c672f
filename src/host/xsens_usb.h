/* xsens_usb.h: what the kernel tells of an MTi on USB. sysfs is where that is mounted, normally "/sys". */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

/* Whether the port with this device number is the own USB of a 10- or 100-series MTi. That is a bulk pipe:
 * it has no line speed, and ignores the baud rate. */
bool xsens_usb_is_bulk(const char *sysfs, dev_t port);

/* Whether something of Xsens' is plugged in, for which no driver has made a serial port. */
bool xsens_usb_lacks_driver(const char *sysfs);
