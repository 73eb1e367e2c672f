/* stop_signal.h: SIGTERM, SIGINT and SIGHUP as a file descriptor, so that a poll loop ends in good order. */
#pragma once

/* Call before starting any thread. The descriptor becomes readable on a signal, and stays so. Returns -1 on
 * failure, in which case the signals still end the process. */
int stop_signal_open(void);
