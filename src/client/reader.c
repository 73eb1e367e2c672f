#include "client/reader.h"

#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/units.h"
#include "report/names.h"
#include "report/public.h"

#define LARGEST_REAL 1e12              /* a float holds it */
#define LATEST_S 9e9                   /* as nanoseconds, it fits 64 bits */
#define LARGEST_SEQ 9007199254740992.0 /* 2^53 */

/* A JSON object being read. The first failure is kept and later reads give zeros, so no call needs a check.
 */
struct object {
    const json_t *json;
    const char *name;
    bool *ok;
    struct pillion_error *error;
};

static bool expect(struct object in, bool holds, const char *key, const char *what)
{
    if (!holds && *in.ok)
        *in.ok = error_set(in.error, "%s.%s is missing or is not %s", in.name, key, what);
    return holds;
}

static const json_t *field(struct object in, const char *key)
{
    return json_object_get(in.json, key);
}

/* For a field that may be null or absent. */
static bool has(struct object in, const char *key)
{
    return field(in, key) && !json_is_null(field(in, key));
}

static struct object as_object(struct object in, const json_t *value, const char *key)
{
    expect(in, json_is_object(value), key, "an object");
    return (struct object){value, key, in.ok, in.error};
}

static struct object get_object(struct object in, const char *key)
{
    return as_object(in, field(in, key), key);
}

static const json_t *get_array(struct object in, const char *key)
{
    return expect(in, json_is_array(field(in, key)), key, "a list") ? field(in, key) : NULL;
}

static double as_real(struct object in, const json_t *value, const char *key, double largest)
{
    const double real = json_number_value(value);
    return expect(in, json_is_number(value) && fabs(real) <= largest, key, "a number in range") ? real : 0;
}

static double get_real(struct object in, const char *key)
{
    return as_real(in, field(in, key), key, LARGEST_REAL);
}

static float get_float(struct object in, const char *key)
{
    return (float)get_real(in, key);
}

static float get_float_or(struct object in, const char *key, float fallback)
{
    return has(in, key) ? get_float(in, key) : fallback;
}

static uint64_t get_count(struct object in, const char *key, double largest)
{
    const double real = as_real(in, field(in, key), key, largest);
    return expect(in, real >= 0 && real == floor(real), key, "a whole number") ? (uint64_t)real : 0;
}

static bool get_bool(struct object in, const char *key)
{
    return expect(in, json_is_boolean(field(in, key)), key, "true or false") && json_is_true(field(in, key));
}

static int as_word(struct object in, const json_t *value, const char *key, const char *const *names,
                   int unknown)
{
    if (!expect(in, json_is_string(value), key, "text"))
        return unknown;
    const int index = report_name_index(names, json_string_value(value));
    return index < 0 ? unknown : index;
}

static int get_word(struct object in, const char *key, const char *const *names)
{
    return as_word(in, field(in, key), key, names, PILLION_UNKNOWN);
}

static void as_floats(struct object in, const json_t *list, const char *key, float *out, int count)
{
    for (int i = 0; i < count; i++)
        out[i] = (float)as_real(in, json_array_get(list, (size_t)i), key, LARGEST_REAL);
}

static void read_line(struct object in, const char *key, struct pillion_line *line)
{
    const json_t *points = has(in, key) ? get_array(in, key) : NULL;
    line->count = min_int((int)json_array_size(points), PILLION_MAX_LINE_POINTS);
    for (int i = 0; i < line->count; i++)
        as_floats(in, json_array_get(points, (size_t)i), key, line->xy[i], 2);
}

static void read_status(struct object in, struct report_status *status)
{
    status->valid = get_bool(in, "valid");
    status->lidar = get_word(in, "lidar", report_lidar_names);
    status->imu = get_word(in, "imu", report_imu_names);
    status->localisation = get_word(in, "localisation", report_localisation_names);

    const json_t *faults = get_array(in, "faults");
    for (size_t i = 0; i < json_array_size(faults); i++) {
        const int fault = as_word(in, json_array_get(faults, i), "faults", report_fault_names, -1);
        status->faults |= fault < 0 ? PILLION_UNKNOWN_FAULT : UINT64_C(1) << fault;
    }

    const struct object seen = get_object(in, "seen_m");
    status->seen_m.front = get_float(seen, "front");
    status->seen_m.rear = get_float(seen, "rear");
    status->seen_m.left = get_float(seen, "left");
    status->seen_m.right = get_float(seen, "right");
    if (has(in, "sector_seen_m"))
        as_floats(in, field(in, "sector_seen_m"), "sector_seen_m", status->sector_seen_m, PILLION_SECTORS);
}

static void read_ego(struct object in, struct report_ego *ego)
{
    ego->x = get_real(in, "x");
    ego->y = get_real(in, "y");
    ego->z = get_real(in, "z");
    ego->roll = get_real(in, "roll");
    ego->pitch = get_real(in, "pitch");
    ego->yaw = get_real(in, "yaw");
    ego->speed = get_real(in, "speed");
    ego->yaw_rate = get_real(in, "yaw_rate");
    for (size_t i = 0; i < 3; i++)
        ego->lidar[i] = as_real(in, json_array_get(field(in, "lidar"), i), "lidar", LARGEST_REAL);

    ego->on_map = has(in, "map");
    if (ego->on_map) {
        const struct object map = get_object(in, "map");
        ego->map.x = get_real(map, "x");
        ego->map.y = get_real(map, "y");
        ego->map.z = get_real(map, "z");
        ego->map.yaw = get_real(map, "yaw");
    }
}

static void read_track(struct object in, struct report_track *track)
{
    track->id = (uint32_t)get_count(in, "id", UINT32_MAX);
    track->object_class = as_word(in, field(in, "class"), "class", report_class_names, PILLION_OTHER);
    track->moving = get_bool(in, "moving");
    track->coasting = get_bool(in, "coasting");
    track->in_corridor = get_bool(in, "in_corridor");
    track->x = get_float(in, "x");
    track->y = get_float(in, "y");
    track->vx = get_float(in, "vx");
    track->vy = get_float(in, "vy");
    track->heading = get_float(in, "heading");
    track->length = get_float(in, "length");
    track->width = get_float(in, "width");
    track->height = get_float(in, "height");
    track->acceleration = get_float(in, "acceleration");
    track->yaw_rate = get_float(in, "yaw_rate");
    as_floats(in, field(in, "position_cov"), "position_cov", track->position_cov, 3);
    as_floats(in, field(in, "velocity_cov"), "velocity_cov", track->velocity_cov, 3);
    track->confidence = get_float(in, "confidence");
}

static void read_alert(struct object in, struct report_alert *alert)
{
    alert->kind = get_word(in, "kind", report_alert_names);
    alert->side = has(in, "side") ? get_word(in, "side", report_side_names) : PILLION_NO_SIDE;
    alert->level = (int)get_count(in, "level", INT32_MAX);
    alert->track = (uint32_t)get_count(in, "track", UINT32_MAX);
    alert->gap = get_float(in, "gap");
    alert->bearing = get_float(in, "bearing");
    alert->closing_speed = get_float(in, "closing_speed");
    alert->ttc = get_float_or(in, "ttc", -1);
}

static int count_that_fits(const json_t *list, int capacity, struct report_status *status)
{
    if ((int)json_array_size(list) > capacity)
        status->faults |= PILLION_FAULT_BIT(OVERLOAD);
    return min_int((int)json_array_size(list), capacity);
}

static void read_report(struct object in, struct report *report)
{
    expect(in, get_real(in, "v") == 1, "v", "1, the version that this library reads");
    report->partial = true;
    report->seq = get_count(in, "seq", LARGEST_SEQ);
    report->t_ns = llround(as_real(in, field(in, "t"), "t", LATEST_S) * 1e6) * NS_PER_US;
    read_status(get_object(in, "status"), &report->status);
    read_ego(get_object(in, "ego"), &report->ego);
    read_line(in, "path", &report->path);
    if (has(in, "corridor")) {
        read_line(get_object(in, "corridor"), "left", &report->corridor_left);
        read_line(get_object(in, "corridor"), "right", &report->corridor_right);
    }

    const json_t *tracks = has(in, "tracks") ? get_array(in, "tracks") : NULL;
    report->track_count = count_that_fits(tracks, PILLION_MAX_TRACKS, &report->status);
    for (int i = 0; i < report->track_count; i++)
        read_track(as_object(in, json_array_get(tracks, (size_t)i), "tracks[]"), &report->tracks[i]);

    const json_t *alerts = get_array(in, "alerts");
    report->alert_count = count_that_fits(alerts, PILLION_MAX_ALERTS, &report->status);
    for (int i = 0; i < report->alert_count; i++)
        read_alert(as_object(in, json_array_get(alerts, (size_t)i), "alerts[]"), &report->alerts[i]);
}

/* The JSON parser recurses, and a display's thread may have little stack. */
static bool nests_too_deep(const char *text, size_t size)
{
    int depth = 0;
    bool quoted = false;
    for (size_t i = 0; i < size && depth <= PILLION_MAX_MESSAGE_DEPTH; i++) {
        if (text[i] == '"')
            quoted = !quoted;
        else if (quoted)
            i += text[i] == '\\';
        else
            depth += (text[i] == '[' || text[i] == '{') - (text[i] == ']' || text[i] == '}');
    }
    return depth > PILLION_MAX_MESSAGE_DEPTH;
}

bool reader_parse(const char *text, size_t size, struct report *report, struct envelope *envelope,
                  struct pillion_error *error)
{
    memset(report, 0, sizeof *report);
    *envelope = (struct envelope){0};
    if (size > PILLION_MAX_MESSAGE_BYTES)
        return error_set(error, "the report has %zu bytes; the limit is %d", size, PILLION_MAX_MESSAGE_BYTES);
    if (nests_too_deep(text, size))
        return error_set(error, "the report nests more than %d deep", PILLION_MAX_MESSAGE_DEPTH);
    json_error_t syntax;
    json_t *root = json_loadb(text, size, JSON_DECODE_INT_AS_REAL, &syntax);
    if (!root)
        return error_set(error, "the report is not JSON: at byte %d, %s", syntax.position, syntax.text);

    bool ok = true;
    const struct object in = {root, "report", &ok, error};
    read_report(in, report);
    const double age_ms = get_float_or(in, "age_ms", 0);
    if (ok) {
        const char *run = json_string_value(field(in, "run"));
        snprintf(envelope->run, sizeof envelope->run, "%s", run ? run : "");
        envelope->age_ms = fmax(age_ms, 0);
    } else {
        memset(report, 0, sizeof *report);
    }
    json_decref(root);
    return ok;
}

static size_t topic_size(const char *text, size_t size)
{
    size_t end = 0;
    while (end < size && text[end] >= 'a' && text[end] <= 'z')
        end++;
    return end < size && text[end] == ' ' ? end + 1 : 0;
}

bool pillion_report_parse_for(unsigned vocabulary, const char *text, size_t size,
                              struct pillion_report *report, struct pillion_error *error)
{
    memset(report, 0, sizeof *report);
    struct report *read = malloc(sizeof *read); /* too large for the stack of a display's thread */
    if (!read)
        return error_set(error, "out of memory");
    const size_t start = topic_size(text, size);
    struct envelope envelope;
    const bool ok = reader_parse(size ? text + start : "", size - start, read, &envelope, error);
    if (ok)
        report_to_public(read, vocabulary, report);
    free(read);
    return ok;
}

bool(pillion_report_parse)(const char *text, size_t size, struct pillion_report *report,
                           struct pillion_error *error)
{
    return pillion_report_parse_for(FIRST_VOCABULARY, text, size, report, error);
}
