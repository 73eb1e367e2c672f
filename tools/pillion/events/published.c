#include "tools/pillion/events/published.h"

#include <errno.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/units.h"
#include "report/names.h"
#include "sensors/datagram.h"
#include "storage/runs.h"

#define LARGEST_VALUE 1e9 /* that digits_real writes */
enum { UNKNOWN_KIND = UINT8_MAX };

static double within(double value, double low, double high)
{
    return fmin(fmax(value, low), high);
}

static float figure(const json_t *number)
{
    return json_is_number(number) ? (float)within(json_number_value(number), -1, LARGEST_VALUE) : -1;
}

static int index_of(const char *const *names, const json_t *word)
{
    return json_is_string(word) ? report_name_index(names, json_string_value(word)) : -1;
}

/* A later version's kinds are listed too, as unknown. */
static bool parse_alert(const json_t *object, struct report_alert *alert)
{
    const json_int_t level = json_integer_value(json_object_get(object, "level"));
    const json_int_t track = json_integer_value(json_object_get(object, "track"));
    const int kind = index_of(report_alert_names, json_object_get(object, "kind"));
    const int side = index_of(report_side_names, json_object_get(object, "side"));
    *alert = (struct report_alert){.kind = kind < 0 ? UNKNOWN_KIND : kind,
                                   .side = side < 0 ? PILLION_NO_SIDE : side,
                                   .level = level >= 2 ? 2 : 1,
                                   .track = (uint32_t)track,
                                   .gap = figure(json_object_get(object, "gap")),
                                   .ttc = figure(json_object_get(object, "ttc")),
                                   .probability = figure(json_object_get(object, "probability"))};
    return level > 0;
}

static bool parse_lists(const json_t *faults, const json_t *alerts, struct report *report)
{
    if (!json_is_array(faults) || !json_is_array(alerts) || json_array_size(alerts) > PILLION_MAX_ALERTS)
        return false;
    report->status.faults = 0;
    for (size_t i = 0; i < json_array_size(faults); i++) {
        const int fault = index_of(report_fault_names, json_array_get(faults, i));
        report->status.faults |= fault < 0 ? PILLION_UNKNOWN_FAULT : UINT64_C(1) << fault;
    }
    report->alert_count = (int)json_array_size(alerts);
    for (int i = 0; i < report->alert_count; i++)
        if (!parse_alert(json_array_get(alerts, i), &report->alerts[i]))
            return false;
    return true;
}

static bool parse_object(json_t *object, struct published_line *line, struct pillion_error *error)
{
    double t_s, ridden_m, ridden_s, speed;
    int valid;
    json_t *faults, *alerts;
    json_error_t cause;
    if (json_unpack_ex(object, &cause, 0, "{s:F, s:i, s:F, s:F, s:F, s:b, s:o, s:o}", "t", &t_s, "capture",
                       &line->capture, "ridden_m", &ridden_m, "ridden_s", &ridden_s, "speed", &speed, "valid",
                       &valid, "faults", &faults, "alerts", &alerts) != 0)
        return error_set(error, "%s", cause.text);
    if (t_s < 0 || t_s > seconds(DATAGRAM_LATEST_NS))
        return error_set(error, "its time is out of range");
    line->report.t_ns = llround(t_s * 1e6) * NS_PER_US;
    line->report.ego.speed = within(speed, -LARGEST_VALUE, LARGEST_VALUE);
    line->report.status.valid = valid;
    line->ridden = (struct ridden){.m = within(ridden_m, 0, LARGEST_VALUE),
                                   .s = within(ridden_s, 0, LARGEST_VALUE),
                                   .t_ns = line->report.t_ns};
    return parse_lists(faults, alerts, &line->report) || error_set(error, "its faults or alerts are amiss");
}

bool published_parse(const char *text, struct published_line *line, struct pillion_error *error)
{
    json_t *object = json_loads(text, 0, NULL);
    line->text = text;
    const bool ok = object ? parse_object(object, line, error) : error_set(error, "it is not JSON");
    json_decref(object);
    return ok;
}

bool published_exists(const char *folder)
{
    char path[PATH_MAX];
    struct stat status;
    return stat(path_in(folder, RUN_JOURNAL, path), &status) == 0 && status.st_size > 0;
}

struct reader {
    char path[PATH_MAX], text[JOURNAL_LINE_SIZE];
    struct published_line line;
    int64_t latest_ns;
    long number, damaged;
};

/* Takes the text that has just been read. An editor may have added a byte-order mark or a blank line. */
static bool take_line(struct reader *reader)
{
    char *text = reader->text + (strncmp(reader->text, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0);
    const bool blank = *text && !text[strspn(text, " \t\r\n")];
    text[strcspn(text, "\n")] = '\0';
    reader->number++;
    struct pillion_error cause;
    if (blank)
        return false;
    if (published_parse(text, &reader->line, &cause)) {
        if (reader->line.report.t_ns >= reader->latest_ns) {
            reader->latest_ns = reader->line.report.t_ns;
            return true;
        }
        error_set(&cause, "it is earlier than the line before");
    }
    if (reader->damaged++ == 0)
        fprintf(stderr, "warning: %s:%ld: this line is passed over: %s\n", reader->path, reader->number,
                cause.text);
    return false;
}

bool published_read(const char *folder,
                    bool (*visit)(void *user, const struct published_line *line, struct pillion_error *error),
                    void *user, struct pillion_error *error)
{
    struct reader reader = {0};
    FILE *file = fopen(path_in(folder, RUN_JOURNAL, reader.path), "re");
    if (!file)
        return error_set(error, "%s: %s", reader.path, strerror(errno));
    bool ok = true;
    while (ok && fgets(reader.text, sizeof reader.text, file))
        ok = !take_line(&reader) || visit(user, &reader.line, error);
    if (ok && ferror(file))
        ok = error_set(error, "%s: %s", reader.path, strerror(errno));
    fclose(file);
    if (reader.damaged > 1)
        fprintf(stderr, "warning: %s: and so are %ld more\n", reader.path, reader.damaged - 1);
    return ok;
}
