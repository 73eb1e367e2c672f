#include "storage/laser_file.h"

#include <stdlib.h>
#include <string.h>
#include <yaml.h>

#include "base/units.h"
#include "config/scalar.h"
#include "storage/text_file.h"

enum field { ID, ELEVATION, ROTATION, RANGE, UP, LEFT, FIELDS };
enum { MAX_WORD = 64, LASER_DEPTH = 3 };

static const struct {
    const char *yaml_key, *xml_tag;
    double per_xml_unit; /* degrees and centimetres */
    double limit;
} fields[FIELDS] = {
    [ID] = {"laser_id", "<id_>", 1, 127},
    [ELEVATION] = {"vert_correction", "<vertCorrection_>", M_PI / 180, 1.5},
    [ROTATION] = {"rot_correction", "<rotCorrection_>", M_PI / 180, 0.5},
    [RANGE] = {"dist_correction", "<distCorrection_>", 0.01, 2},
    [UP] = {"vert_offset_correction", "<vertOffsetCorrection_>", 0.01, 0.5},
    [LEFT] = {"horiz_offset_correction", "<horizOffsetCorrection_>", 0.01, 0.5},
};

struct reading {
    const char *name;
    struct velodyne_lasers *lasers;
    struct pillion_error *error;
    size_t line;
    uint64_t ids_seen;
    double values[FIELDS]; /* of the laser being read, in radians and metres */
};

static bool add_laser(struct reading *r)
{
    const double *v = r->values;
    for (int i = 0; i < FIELDS; i++)
        if (fabs(v[i]) > fields[i].limit)
            return error_set(r->error, "%s:%zu: %s is beyond what a Velodyne can have", r->name, r->line,
                             fields[i].yaml_key);
    const int id = (int)v[ID];
    if (id != v[ID] || id < 0 || id >= VELODYNE_SLOTS || (r->ids_seen >> id & 1))
        return error_set(r->error, "%s:%zu: laser %g: expected each id from 0 to 15, or to 31, once", r->name,
                         r->line, v[ID]);
    r->ids_seen |= UINT64_C(1) << id;
    r->lasers->channel[id] = (struct velodyne_laser){v[ELEVATION], v[ROTATION], v[RANGE], v[UP], v[LEFT]};
    r->lasers->count++;
    memset(r->values, 0, sizeof r->values);
    return true;
}

static bool take_yaml_value(struct reading *r, int depth, const char *key, const char *text)
{
    double *value = depth == 1 && strcmp(key, "distance_resolution") == 0 ? &r->lasers->range_unit_m : NULL;
    for (int i = 0; i < FIELDS && depth == LASER_DEPTH; i++)
        value = strcmp(key, fields[i].yaml_key) == 0 ? &r->values[i] : value;
    return !value || scalar_number(text, value) ||
           error_set(r->error, "%s:%zu: %s is not a number", r->name, r->line, key);
}

/* The top level is a mapping, lasers is a list in it, and each laser is a mapping in that. */
struct yaml_place {
    int depth;
    bool in_lasers;
    char key[MAX_WORD]; /* empty while a key is expected */
};

static bool take_yaml_event(struct reading *r, struct yaml_place *at, const yaml_event_t *event)
{
    bool ok = true;
    r->line = event->start_mark.line + 1;
    if (event->type == YAML_SCALAR_EVENT && !at->key[0]) {
        snprintf(at->key, sizeof at->key, "%s", (const char *)event->data.scalar.value);
        return true;
    }
    if (event->type == YAML_SCALAR_EVENT) {
        ok = take_yaml_value(r, at->depth, at->key, (const char *)event->data.scalar.value);
    } else if (event->type == YAML_MAPPING_START_EVENT || event->type == YAML_SEQUENCE_START_EVENT) {
        at->in_lasers = at->depth == 1 ? strcmp(at->key, "lasers") == 0 : at->in_lasers;
        ok = ++at->depth <= LASER_FILE_MAX_DEPTH ||
             error_set(r->error, "%s:%zu: nested deeper than the limit of %d", r->name, r->line,
                       LASER_FILE_MAX_DEPTH);
    } else if (event->type == YAML_MAPPING_END_EVENT || event->type == YAML_SEQUENCE_END_EVENT) {
        ok = at->depth-- != LASER_DEPTH || !at->in_lasers || add_laser(r);
    } else if (event->type == YAML_ALIAS_EVENT) {
        ok = error_set(r->error, "%s:%zu: aliases are not supported", r->name, r->line);
    }
    at->key[0] = 0;
    return ok;
}

static bool read_yaml(struct reading *r, const char *text)
{
    yaml_parser_t parser;
    if (!yaml_parser_initialize(&parser))
        return error_set(r->error, "out of memory");
    yaml_parser_set_input_string(&parser, (const unsigned char *)text, strlen(text));
    struct yaml_place at = {0};
    bool ok = true;
    for (bool ended = false; ok && !ended;) {
        yaml_event_t event;
        ok = yaml_parser_parse(&parser, &event)
                 ? take_yaml_event(r, &at, &event)
                 : error_set(r->error, "%s:%zu: %s", r->name, parser.problem_mark.line + 1,
                             parser.problem ? parser.problem : "not YAML");
        ended = event.type == YAML_STREAM_END_EVENT;
        yaml_event_delete(&event);
    }
    yaml_parser_delete(&parser);
    return ok;
}

/* Reads the number in the next such element before end. Returns where it was, or NULL. db.xml is written by a
 * program, in one fixed shape, which spares the daemon an XML library. */
static const char *xml_number(const char *from, const char *end, const char *tag, double *value)
{
    const char *at = from && end ? memmem(from, (size_t)(end - from), tag, strlen(tag)) : NULL;
    if (!at)
        return NULL;
    at += strlen(tag);
    at += strspn(at, " \t\n");
    char word[MAX_WORD];
    snprintf(word, sizeof word, "%.*s", min_int((int)strcspn(at, "< \t\n"), MAX_WORD - 1), at);
    return scalar_number(word, value) ? at : NULL;
}

static bool read_xml(struct reading *r, const char *text)
{
    if (xml_number(text, text + strlen(text), "<distLSB_>", &r->lasers->range_unit_m))
        r->lasers->range_unit_m /= 100;
    const char *flag = strstr(text, "<enabled_"), *flags_end = flag ? strstr(flag, "</enabled_>") : NULL;
    const char *counted = text, *end = text;
    r->line = 1;
    for (const char *at; (at = strstr(end, "<px")) && (end = strstr(at, "</px>"));) {
        for (; counted < at; counted++)
            r->line += *counted == '\n';
        double enabled = 1;
        flag = xml_number(flag, flags_end, "<item>", &enabled);
        if (enabled == 0)
            continue;
        for (int i = 0; i < FIELDS; i++) {
            if (!xml_number(at, end, fields[i].xml_tag, &r->values[i]))
                return error_set(r->error, "%s:%zu: this laser has no number in %s", r->name, r->line,
                                 fields[i].xml_tag);
            r->values[i] *= fields[i].per_xml_unit;
        }
        if (!add_laser(r))
            return false;
    }
    return true;
}

bool laser_file_parse(const char *name, const char *text, struct velodyne_lasers *lasers,
                      struct pillion_error *error)
{
    *lasers = (struct velodyne_lasers){0};
    struct reading r = {.name = name, .lasers = lasers, .error = error};
    if (!(text[strspn(text, " \t\n")] == '<' ? read_xml : read_yaml)(&r, text))
        return false;
    if ((lasers->count != VELODYNE_SLOTS / 2 && lasers->count != VELODYNE_SLOTS) ||
        r.ids_seen >> lasers->count)
        return error_set(error, "%s: found %d lasers; expected 16 or 32, numbered from 0", name,
                         lasers->count);
    return lasers->range_unit_m == 0 || (lasers->range_unit_m >= 0.001 && lasers->range_unit_m <= 0.01) ||
           error_set(error, "%s: the range unit is %g m; expected 0.001 to 0.01", name, lasers->range_unit_m);
}

bool laser_file_read(const char *path, struct velodyne_lasers *lasers, struct pillion_error *error)
{
    *lasers = (struct velodyne_lasers){0};
    if (!path[0])
        return true;
    char *text = text_file_read(path, LASER_FILE_MAX_BYTES, error);
    const bool ok = text && laser_file_parse(path, text, lasers, error);
    free(text);
    return ok;
}
