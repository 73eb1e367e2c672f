/* kitti.h: a KITTI raw drive, as sweeps and IMU samples in order of time. */
#pragma once

#include "base/sweep.h"
#include "config/config.h"
#include "sensors/imu_sample.h"
#include "storage/capture.h"

struct kitti;

enum { KITTI_MAX_STAMP_BYTES = 4 << 20, KITTI_MAX_RECORD_BYTES = 16 << 10 };

/* A sweep or a sample; the other is NULL. Both are in the LiDAR's axes, and last until the next call. */
struct kitti_event {
    int64_t t_ns; /* the sweep's end, or the sample's time */
    struct sweep *sweep;
    const struct imu_sample *sample;
    int points, placed_points; /* in the scan's file, and in the sweep */
};

/* Whether path is a folder with velodyne_points in it. */
bool kitti_recognised(const char *path);

/* Returns NULL on failure. */
struct kitti *kitti_open(const char *path, struct pillion_error *error);
void kitti_close(struct kitti *kitti);

/* Puts the sensors where they are on KITTI's car, wherever config is at its defaults. */
void kitti_mount(const struct kitti *kitti, struct config *config);

/* When the first sweep begins. */
int64_t kitti_start_ns(const struct kitti *kitti);
/* Passes over all that ends before then, unread. */
void kitti_skip_to(struct kitti *kitti, int64_t t_ns);

enum read_result kitti_next(struct kitti *kitti, struct kitti_event *event, struct pillion_error *error);
double kitti_progress(const struct kitti *kitti);
