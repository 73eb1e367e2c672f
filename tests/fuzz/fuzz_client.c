#include <stdlib.h>
#include <string.h>

#include "fuzz.h"
#include "pillion/client.h"

static bool fits(int count, int capacity)
{
    return count >= 0 && count <= capacity;
}

static void walk(const uint8_t *data, size_t size)
{
    char *text = strndup((const char *)data, size);
    const char *kind = pillion_field(pillion_element(pillion_field(text, "alerts"), 1), "kind");
    REQUIRE(!kind || (kind > text && kind <= text + strlen(text)));
    REQUIRE(!pillion_is(kind, "rear") || isnan(pillion_number(kind)));
    pillion_number(pillion_field(text, "status.seen_m.left"));
    free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    walk(data, size);
    static struct pillion_report report;
    struct pillion_error error = {0};
    if (!pillion_report_parse((const char *)data, size, &report, &error)) {
        fuzz_require_message(&error);
        REQUIRE(!report.status.valid && report.track_count == 0 && report.alert_count == 0);
    }
    REQUIRE(fits(report.track_count, PILLION_MAX_TRACKS) && fits(report.alert_count, PILLION_MAX_ALERTS));
    REQUIRE(fits(report.path.count, PILLION_MAX_LINE_POINTS));
    REQUIRE(fits(report.corridor_left.count, PILLION_MAX_LINE_POINTS));
    REQUIRE(fits(report.corridor_right.count, PILLION_MAX_LINE_POINTS));
    for (int i = 0; i < report.track_count; i++)
        REQUIRE(isfinite(report.tracks[i].x) && isfinite(report.tracks[i].vy) &&
                pillion_class_name(report.tracks[i].object_class));
    return 0;
}
