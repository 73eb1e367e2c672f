/* frame_cache.h: a recording as the viewer's source.
 *
 * The pipeline cannot run backwards, so a thread runs it once, as fast as it goes, and keeps each frame in a
 * temporary file without a name. Memory holds only an index, of 24 bytes a frame and 56 an event.
 *
 *   info?n=N      how far the work has come, the events that have ended but the first N, and those still open
 *   nearest?n=MS  the frame nearest to a time, in milliseconds from the first frame
 *   report?n=N    frame N's report; frames count from 0
 *   points?n=N    its points, or those of a frame just before it; 204 if none were kept
 *   history?n=N   a list of the reports just before it */
#pragma once

#include "tools/pillion/common/ride.h"
#include "tools/pillion/view/server.h"

enum { FRAME_CACHE_MAX_FRAMES = 1000000, FRAME_CACHE_HISTORY = 50 };

/* Once the file is half this large, only every fourth frame and those with a warning keep their points, which
 * lets an hour fit. Beyond it none does. */
#define FRAME_CACHE_POINTS_BYTES (INT64_C(2) << 30)

struct frame_cache;

/* Takes the path and the times from ride, and borrows config. Returns once there is a first frame, or NULL
 * when there will be none. The file is in TMPDIR, or else /var/tmp, since /tmp is often memory. */
struct frame_cache *frame_cache_open(const struct ride *ride, const struct config *config,
                                     int64_t points_bytes, struct pillion_error *error);
void frame_cache_close(struct frame_cache *cache);

/* A data_source's answer; user is the cache. */
void frame_cache_answer(void *user, struct data_request request, struct data_reply *reply);
