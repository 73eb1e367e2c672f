#include "report/summary.h"

#include <string.h>

#include "report/names.h"

#define LISTED_FAULT(name, code) code ", "
_Static_assert(sizeof(PILLION_FAULTS(LISTED_FAULT)) + 64 <= SUMMARY_SIZE, "every fault at once must fit");

const char *status_summary(const struct report_status *status, char out[SUMMARY_SIZE])
{
    char *at = stpcpy(out, status->valid ? "valid, " : "NOT VALID, ");
    const bool known = status->localisation <= PILLION_LOST; /* a newer daemon may have sent it */
    at = stpcpy(at, known ? report_localisation_names[status->localisation] : "unknown");
    const char *before = "; faults: ";
    for (int fault = 0; fault < PILLION_FAULT_COUNT; fault++) {
        if (status->faults >> fault & 1) {
            at = stpcpy(stpcpy(at, before), report_fault_names[fault]);
            before = ", ";
        }
    }
    return out;
}
