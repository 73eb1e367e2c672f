/* kitti_layout.h: which of KITTI's downloads a folder is from, and where its scans are. */
#pragma once

#include <limits.h>

#include "base/error.h"

enum kitti_kind {
    KITTI_RAW,      /* velodyne_points/data/0000000000.bin */
    KITTI_UNSYNCED, /* the same, in text */
    KITTI_ODOMETRY, /* velodyne/000000.bin, and times.txt */
    KITTI_TRACKING, /* velodyne/0000/000000.bin, and no times */
};

enum { KITTI_MAX_SCANS = 300000 };

struct kitti_layout {
    enum kitti_kind kind;
    char root[PATH_MAX];         /* holds velodyne_points or velodyne */
    char scans[PATH_MAX];        /* the folder with a file for each */
    char sequence[NAME_MAX + 1]; /* of tracking, such as 0000; empty if the folder is not named so */
};

/* Whether path is a folder of one of these kinds: the root, or that of the numbered scans. */
bool kitti_recognised(const char *path);

/* Fails where there are several sequences to choose from. */
bool kitti_layout_find(const char *path, struct kitti_layout *layout, struct pillion_error *error);

/* One more than the highest number of a scan, up to KITTI_MAX_SCANS. */
int kitti_layout_count(const struct kitti_layout *layout);

/* Returns out. */
const char *kitti_layout_scan(const struct kitti_layout *layout, int number, char out[PATH_MAX]);
