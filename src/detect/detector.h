/* detector.h: from a labelled scan to clusters, each with its evidence of motion. */
#pragma once

#include "config/detect_settings.h"
#include "detect/clusters.h"
#include "detect/static_map.h"
#include "detect/virtual_scan.h"
#include "map/subtract.h"

struct detector;

/* All borrowed from the detector, until its next run. */
struct detections {
    const struct grid *grid;
    const struct clusters *clusters;
    const struct virtual_scan *scans;
    int ticks; /* since the last run */
};

/* Returns NULL when out of memory. Nothing allocates afterwards. */
struct detector *detector_create(const struct detect_settings *settings, bool vector);
void detector_destroy(struct detector *detector);

/* The scan has its ground labelled, and gets LABEL_MAP in the cells that are not known to be static without
 * the map. Static things are clustered only near the path. With forget, nothing is compared with earlier
 * scans. */
struct detections detector_run(struct detector *detector, struct scan *scan, const struct subtraction *map,
                               const struct polyline *path, bool forget);

/* Takes the tracker's enum verdict on each cell: remembers it, and labels the movers' points LABEL_MOVING. */
void detector_learn(struct detector *detector, const uint8_t *verdicts, struct scan *scan);
