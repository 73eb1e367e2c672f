/* recorder.h: writes what the core is given, in its order, and the alerts and faults that were published, to
 * the next run of record.dir (see runs.h).
 *
 * The caller only copies into a queue; two threads do everything that touches the disk. When the disk fails,
 * or falls a whole queue behind, the recording ends with what it has, and says why on standard error. It
 * never has a hole. */
#pragma once

#include "pipeline/core.h"

enum { RECORDER_QUEUE_BYTES = 4 << 20 }; /* 1.8 s of an HDL-32E */

struct recorder;

/* has_map tells whether map.file could be used. Returns NULL only when out of memory or threads; trouble with
 * the disk shows in recorder_stopped. */
struct recorder *recorder_start(const struct config *config, bool has_map);

/* These never wait. For one thread. */
void recorder_add(struct recorder *recorder, const struct datagram *datagram);
void recorder_add_report(struct recorder *recorder, const struct report *report);
bool recorder_stopped(const struct recorder *recorder);

/* Writes what is queued. Gives up on a disk that hangs, so that the process can still end. NULL is allowed.
 */
void recorder_finish(struct recorder *recorder);
