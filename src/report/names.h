/* names.h: the words that stand for a report's enumerations on the feed.
 * names.c needs nothing else, so the client library links it too. */
#pragma once

#include "base/report.h"

/* Each is indexed by its enumeration and ends with NULL. */
extern const char *const report_lidar_names[];
extern const char *const report_imu_names[];
extern const char *const report_localisation_names[];
extern const char *const report_class_names[];
extern const char *const report_alert_names[];
extern const char *const report_side_names[]; /* "" for no side, which the feed writes as null */
extern const char *const report_fault_names[];

/* The word for a value, or "unknown". */
const char *report_word(const char *const *names, unsigned value);

/* The value that word stands for, or -1. */
int report_name_index(const char *const *names, const char *word);
