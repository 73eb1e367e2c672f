/* Compiled against a release's headers. Reads a report from standard input, and fails if it is given a fault
 * or a kind of alert that those headers have no name for, or if the library writes past the struct. */
#include <pillion/client.h>
#include <stdio.h>

int main(void)
{
    static char text[1 << 16];
    static struct {
        struct pillion_report report;
        char after[1 << 16];
    } room;
    if (!pillion_report_parse(text, fread(text, 1, sizeof text, stdin), &room.report, NULL))
        return 1;
    for (size_t i = 0; i < sizeof room.after; i++)
        if (room.after[i])
            return 1;
    const uint64_t faults = room.report.status.faults;
    if ((faults & ~PILLION_UNKNOWN_FAULT) >> PILLION_FAULT_COUNT)
        return 1;
    printf("%s", faults & PILLION_UNKNOWN_FAULT ? "unknown" : "known");
    for (int i = 0; i < room.report.alert_count; i++)
        printf(" %d:%d", room.report.alerts[i].kind, room.report.alerts[i].level);
    return 0;
}
