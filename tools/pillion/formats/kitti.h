/* kitti.h: a KITTI drive in any of its layouts, as sweeps and IMU samples in order of time. */
#pragma once

#include "config/config.h"
#include "storage/capture.h"
#include "tools/pillion/formats/kitti_layout.h"
#include "tools/pillion/formats/ride_event.h"

struct kitti;

enum {
    KITTI_MAX_STAMP_BYTES = 4 << 20,
    KITTI_MAX_RECORD_BYTES = 16 << 10,
    KITTI_MAX_TEXT_SCAN_BYTES = 24 << 20
};

/* Returns NULL on failure. */
struct kitti *kitti_open(const char *path, struct pillion_error *error);
void kitti_close(struct kitti *kitti);

enum kitti_kind kitti_kind_of(const struct kitti *kitti);

/* Puts the sensors where they are on KITTI's car, wherever config is at its defaults. The scans of the
 * odometry set are de-skewed already, so for them that is switched off. */
void kitti_mount(const struct kitti *kitti, struct config *config);

/* When the first sweep begins. */
int64_t kitti_start_ns(const struct kitti *kitti);
/* Passes over all that ends before then, unread. */
void kitti_skip_to(struct kitti *kitti, int64_t t_ns);

/* Sweeps and samples are both in the LiDAR's axes. */
enum read_result kitti_next(struct kitti *kitti, struct ride_event *event, struct pillion_error *error);
double kitti_progress(const struct kitti *kitti);
