#include "report/names.h"

#include <string.h>

const char *const report_lidar_names[] = {"ok", "silent", "blocked", NULL};
const char *const report_imu_names[] = {"ok", "absent", "stale", NULL};
const char *const report_localisation_names[] = {"starting", "odometry", "on_map", "lost", NULL};
const char *const report_class_names[] = {"car", "truck", "two_wheeler", "pedestrian", "other", NULL};
const char *const report_alert_names[] = {"blind_spot", "closing", "forward", "rear", "crossing",
                                          "sideswipe",  "headway", "bend",    NULL};
_Static_assert(sizeof report_alert_names / sizeof *report_alert_names == PILLION_LAST_ALERT_KIND + 2,
               "every kind of alert has a word");
const char *const report_side_names[] = {"", "left", "right", NULL};

#define FAULT_CODE(name, code) code,
const char *const report_fault_names[] = {PILLION_FAULTS(FAULT_CODE) NULL};
_Static_assert(PILLION_FAULT_COUNT <= 63, "the mask's last bit is PILLION_UNKNOWN_FAULT");

const char *report_word(const char *const *names, unsigned value)
{
    for (unsigned i = 0; names[i]; i++)
        if (i == value)
            return names[i];
    return "unknown";
}

int report_name_index(const char *const *names, const char *word)
{
    for (int i = 0; names[i]; i++)
        if (strcmp(names[i], word) == 0)
            return i;
    return -1;
}
