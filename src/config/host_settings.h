/* host_settings.h: files, the feed and the computer. settings_group.h explains the rows. */
#pragma once

#include "config/settings_group.h"

#define MAP_SETTINGS(X) X(TEXT, map, file, "", 0, 0, "a map made by pillion map; empty for none")

#define FEED_SETTINGS(X) X(TEXT, feed, endpoint, "tcp://127.0.0.1:5570", 0, 0, "where reports are published")

#define RECORD_SETTINGS(X)                                                 \
    X(TEXT, record, dir, "", 0, 0, "folder for recordings; empty for off") \
    X(INT, record, max_mb, 16000, 4, 100000000,                            \
      "the oldest recordings make way beyond this; an hour takes 8,400")   \
    X(INT, record, file_mb, 128, 1, 2000, "size at which the next file starts")

#define BAG_SETTINGS(X)                                                                               \
    X(TEXT, bag, lidar_topic, "", 0, 0, "the LiDAR's topic in a ROS bag; empty if there is only one") \
    X(TEXT, bag, imu_topic, "", 0, 0, "the IMU's topic; empty if there is at most one, or none to use no IMU")

#define CPU_SETTINGS(X)                                                                            \
    X(BOOL, cpu, vector, true, 0, 0, "use the processor's vector instructions, which are faster")  \
    X(INT, cpu, priority, 0, 0, 49, "real-time priority of the daemon; 0 for ordinary scheduling") \
    X(BOOL, cpu, lock_memory, false, 0, 0, "keep the daemon from being paged out")

SETTINGS_STRUCT(map, MAP_SETTINGS);
SETTINGS_STRUCT(feed, FEED_SETTINGS);
SETTINGS_STRUCT(record, RECORD_SETTINGS);
SETTINGS_STRUCT(bag, BAG_SETTINGS);
SETTINGS_STRUCT(cpu, CPU_SETTINGS);
