/* foxglove.h: a report and its scan as Foxglove's message types. Each gives a new value, or NULL when out of
 * memory. The frames are `world`, `bike` (level), `body` (leaning) and `lidar`. */
#pragma once

#include <jansson.h>

#include "base/report.h"
#include "base/sweep.h"

/* A foxglove.PointCloud of every return, de-skewed, in the world frame. It is empty for a NULL scan, so that
 * the last sweep does not stay on the screen. */
json_t *foxglove_points(int64_t t_ns, const struct scan *scan);

/* A foxglove.SceneUpdate with the boxes, their labels, the corridor and the path. It replaces the one before.
 */
json_t *foxglove_scene(const struct report *report);

/* A foxglove.FrameTransform. */
json_t *foxglove_transform(int64_t t_ns, const char *parent, const char *child,
                           struct pose parent_from_child);
