#include "storage/laser_file.h"

#include <ctype.h>
#include <expat.h>
#include <stdlib.h>
#include <string.h>
#include <yaml.h>

#include "base/units.h"
#include "config/scalar.h"
#include "storage/text_file.h"

enum field { ID, ELEVATION, ROTATION, RANGE, UP, LEFT, FIELDS };
enum { MAX_WORD = 64, LASER_DEPTH = 3, MAX_ENTRIES = 128 };

static const struct {
    const char *yaml_key, *xml_tag;
    double per_xml_unit; /* degrees and centimetres */
    double limit;
} fields[FIELDS] = {
    [ID] = {"laser_id", "id_", 1, MAX_ENTRIES - 1},
    [ELEVATION] = {"vert_correction", "vertCorrection_", M_PI / 180, 1.5},
    [ROTATION] = {"rot_correction", "rotCorrection_", M_PI / 180, 0.5},
    [RANGE] = {"dist_correction", "distCorrection_", 0.01, 2},
    [UP] = {"vert_offset_correction", "vertOffsetCorrection_", 0.01, 0.5},
    [LEFT] = {"horiz_offset_correction", "horizOffsetCorrection_", 0.01, 0.5},
};

struct entry {
    size_t line;
    double values[FIELDS]; /* in radians and metres */
    bool disabled;
};

struct reading {
    const char *name;
    struct velodyne_lasers *lasers;
    struct pillion_error *error;
    size_t line;
    int count;
    struct entry entries[MAX_ENTRIES + 1]; /* in the file's order; the one at count is being read */
};

static bool end_entry(struct reading *r)
{
    r->entries[r->count].line = r->line;
    return ++r->count <= MAX_ENTRIES ||
           error_set(r->error, "%s:%zu: more lasers than the limit of %d", r->name, r->line, MAX_ENTRIES);
}

static bool is_empty(const struct entry *entry)
{
    for (int i = ID + 1; i < FIELDS; i++)
        if (entry->values[i] != 0)
            return false;
    return true;
}

/* Files are often padded to 64 entries, with empty ones. A real laser can be empty too, but no model has
 * sixteen such. */
static int count_lasers(const struct reading *r)
{
    double highest = 0;
    for (const struct entry *entry = r->entries; entry < r->entries + r->count; entry++)
        if (!entry->disabled && !is_empty(entry))
            highest = fmax(highest, entry->values[ID]);
    return highest < VELODYNE_SLOTS / 2.0 ? VELODYNE_SLOTS / 2 : VELODYNE_SLOTS;
}

static bool add_laser(struct reading *r, const struct entry *entry, uint64_t *ids_seen)
{
    const double *v = entry->values;
    for (int i = 0; i < FIELDS; i++)
        if (fabs(v[i]) > fields[i].limit)
            return error_set(r->error, "%s:%zu: %s is beyond what a Velodyne can have", r->name, entry->line,
                             fields[i].yaml_key);
    const int id = (int)v[ID];
    if (id >= VELODYNE_SLOTS)
        return error_set(r->error, "%s:%zu: laser %d: models with over %d lasers are not supported", r->name,
                         entry->line, id, VELODYNE_SLOTS);
    if (id != v[ID] || id < 0 || (*ids_seen >> id & 1))
        return error_set(r->error, "%s:%zu: laser %g: expected each id from 0 to 15, or to 31, once", r->name,
                         entry->line, v[ID]);
    *ids_seen |= UINT64_C(1) << id;
    r->lasers->channel[id] = (struct velodyne_laser){v[ELEVATION], v[ROTATION], v[RANGE], v[UP], v[LEFT]};
    r->lasers->count++;
    return true;
}

static bool add_lasers(struct reading *r)
{
    const int expected = count_lasers(r);
    uint64_t ids_seen = 0;
    for (const struct entry *entry = r->entries; entry < r->entries + r->count; entry++) {
        const bool padding =
            is_empty(entry) && (entry->values[ID] >= expected || r->lasers->count == expected);
        if (!entry->disabled && !padding && !add_laser(r, entry, &ids_seen))
            return false;
    }
    return r->lasers->count == expected ||
           error_set(r->error, "%s: found %d lasers; expected 16 or 32, numbered from 0", r->name,
                     r->lasers->count);
}

static bool take_yaml_value(struct reading *r, int depth, const char *key, const char *text)
{
    double *value = depth == 1 && strcmp(key, "distance_resolution") == 0 ? &r->lasers->range_unit_m : NULL;
    for (int i = 0; i < FIELDS && depth == LASER_DEPTH; i++)
        value = strcmp(key, fields[i].yaml_key) == 0 ? &r->entries[r->count].values[i] : value;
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
        ok = at->depth-- != LASER_DEPTH || !at->in_lasers || end_entry(r);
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

/* Under DB are distLSB_, a px for each laser, and in enabled_ an item for each, which is 0 or 1. */
struct xml_place {
    struct reading *reading;
    XML_Parser parser;
    bool in_enabled, failed, done;
    int flags;           /* read so far */
    unsigned given;      /* a bit for each field of this laser */
    char text[MAX_WORD]; /* since the last tag, without the spaces before it */
};

static void xml_text(void *user, const char *text, int size)
{
    struct xml_place *at = user;
    size_t length = strlen(at->text);
    for (int i = 0; i < size && length + 1 < sizeof at->text; i++)
        if (length > 0 || !isspace((unsigned char)text[i]))
            at->text[length++] = text[i];
    at->text[length] = 0;
}

static void xml_open(void *user, const char *tag, const char **attributes)
{
    (void)attributes;
    struct xml_place *at = user;
    at->in_enabled |= strcmp(tag, "enabled_") == 0;
    at->text[0] = 0;
}

static bool xml_number(struct xml_place *at, const char *tag, double unit, double *value)
{
    const struct reading *r = at->reading;
    at->text[strcspn(at->text, "\n")] = 0;
    if (!scalar_number(scalar_trim(at->text), value))
        return error_set(r->error, "%s:%zu: <%s> is not a number", r->name, r->line, tag);
    *value *= unit;
    return true;
}

static bool end_xml_laser(struct xml_place *at)
{
    struct reading *r = at->reading;
    for (int i = 0; i < FIELDS && !r->entries[r->count].disabled; i++)
        if (!(at->given >> i & 1))
            return error_set(r->error, "%s:%zu: this laser has no <%s>", r->name, r->line, fields[i].xml_tag);
    at->given = 0;
    return end_entry(r);
}

static bool take_xml_element(struct xml_place *at, const char *tag)
{
    struct reading *r = at->reading;
    for (int i = 0; i < FIELDS; i++)
        if (strcmp(tag, fields[i].xml_tag) == 0) {
            at->given |= 1U << i;
            return xml_number(at, tag, fields[i].per_xml_unit, &r->entries[r->count].values[i]);
        }
    if (strcmp(tag, "px") == 0)
        return end_xml_laser(at);
    if (strcmp(tag, "distLSB_") == 0)
        return xml_number(at, tag, 0.01, &r->lasers->range_unit_m);
    if (at->in_enabled && strcmp(tag, "item") == 0 && at->flags < MAX_ENTRIES)
        r->entries[at->flags++].disabled = at->text[0] == '0';
    at->in_enabled &= strcmp(tag, "enabled_") != 0;
    return true;
}

static void xml_close(void *user, const char *tag)
{
    struct xml_place *at = user;
    if (at->failed || at->done)
        return;
    at->reading->line = XML_GetCurrentLineNumber(at->parser);
    at->failed = !take_xml_element(at, tag);
    at->done = strcmp(tag, "DB") == 0;
    if (at->failed || at->done)
        XML_StopParser(at->parser, XML_FALSE);
}

static bool read_xml(struct reading *r, const char *text)
{
    /* Only ASCII matters, and whatever the file declares, it may have been saved again as something else. */
    struct xml_place at = {.reading = r, .parser = XML_ParserCreate("ISO-8859-1")};
    if (!at.parser)
        return error_set(r->error, "out of memory");
    XML_SetUserData(at.parser, &at);
    XML_SetElementHandler(at.parser, xml_open, xml_close);
    XML_SetCharacterDataHandler(at.parser, xml_text);
    const bool ok = XML_Parse(at.parser, text, (int)strlen(text), XML_TRUE) == XML_STATUS_OK || at.done;
    if (!ok && !at.failed)
        error_set(r->error, "%s:%lu: not sound XML: %s", r->name, XML_GetCurrentLineNumber(at.parser),
                  XML_ErrorString(XML_GetErrorCode(at.parser)));
    XML_ParserFree(at.parser);
    return ok;
}

bool laser_file_parse(const char *name, const char *text, struct velodyne_lasers *lasers,
                      struct pillion_error *error)
{
    *lasers = (struct velodyne_lasers){0};
    struct reading r = {.name = name, .lasers = lasers, .error = error};
    const char *start = text + strspn(text, " \t\n");
    if (!(*start == '<' ? read_xml(&r, start) : read_yaml(&r, text)) || !add_lasers(&r))
        return false;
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
