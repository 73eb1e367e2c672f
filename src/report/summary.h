/* summary.h: a report's status as a phrase for people. */
#pragma once

#include "base/report.h"

enum { SUMMARY_SIZE = 768 };

/* Such as "valid, on_map; faults: imu_stale". Returns out. */
const char *status_summary(const struct report_status *status, char out[SUMMARY_SIZE]);
