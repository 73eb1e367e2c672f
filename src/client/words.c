/* words.c: the feed's words for the values in a report, for programs that print them. */
#include "pillion/client.h"
#include "report/names.h"

const char *pillion_class_name(enum pillion_class object_class)
{
    return report_word(report_class_names, object_class);
}

const char *pillion_alert_name(enum pillion_alert_kind kind)
{
    return report_word(report_alert_names, kind);
}

const char *pillion_side_name(enum pillion_side side)
{
    return report_word(report_side_names, side);
}

const char *pillion_fault_name(enum pillion_fault fault)
{
    return report_word(report_fault_names, fault);
}
