/* frame_cache.h: a recording as the viewer's source.
 *
 * The pipeline cannot run backwards, so a thread runs it once, as fast as it goes, and keeps each frame in a
 * temporary file without a name. Memory holds only an index, of 24 bytes a frame.
 *
 *   info          how far the work has come, and where the alerts are
 *   report?n=N    frame N's report; frames count from 0
 *   points?n=N    its points; 204 if they were not kept
 *   history?n=N   a list of the reports just before it, for the trails */
#pragma once

#include "tools/pillion/common/ride.h"
#include "tools/pillion/view/server.h"

enum { FRAME_CACHE_MAX_FRAMES = 1000000, FRAME_CACHE_HISTORY = 30 };

/* Once the file is this large, later frames are kept without their points. */
#define FRAME_CACHE_POINTS_BYTES (INT64_C(2) << 30)

struct frame_cache;

/* Takes the path and the times from ride, and borrows config. Returns once there is a first frame, or NULL
 * when there will be none. The file is in TMPDIR, or else /var/tmp, since /tmp is often memory. */
struct frame_cache *frame_cache_open(const struct ride *ride, const struct config *config,
                                     int64_t points_bytes, struct pillion_error *error);
void frame_cache_close(struct frame_cache *cache);

/* A data_source's answer; user is the cache. */
void frame_cache_answer(void *user, struct data_request request, struct data_reply *reply);
