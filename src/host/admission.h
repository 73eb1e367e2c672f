/* admission.h: holds a ZeroMQ socket to a number of connections.
 *
 * libzmq accepts every connection, and on ipc:// aborts when it runs out of descriptors. So a thread follows
 * the socket's monitor, and hangs up on each newcomer beyond the limit; those within it notice nothing. */
#pragma once

enum { ADMISSION_LIMIT = 256 };

struct admission;

/* Call it before the socket is bound. Also raises the process's soft limit on open files to the hard one, as
 * room for a burst. Returns NULL with errno set. */
struct admission *admission_start(void *context, void *socket);

/* Call it before the socket is closed. */
void admission_stop(struct admission *admission);
