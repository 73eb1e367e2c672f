#include "tools/pillion/sim/schema.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>
#include <strings.h>
#include <yaml.h>

#include "base/error.h"
#include "config/scalar.h"
#include "tools/pillion/sim/memory.h"

enum { MAX_BASES = 4, MAX_KEYS = 128 /* more than any struct has, with its groups */ };

/* The layout of every SIM_LIST. It is copied in and out, since the pointers' types differ. */
struct list {
    char *items;
    int count;
};

/* The members of one struct that the text has set, by whichever spelling of their keys. */
struct given {
    struct {
        const struct schema_field *field;
        const void *place;
    } keys[MAX_KEYS];
    int count;
};

struct reader {
    struct schema_source source;
    yaml_document_t document;
    int bases;
    struct given *given;
    struct pillion_error *error;
};

static bool read_text(const struct schema *schema, void *value, struct reader reader);
static bool read_mapping(struct reader *reader, const yaml_node_t *node, const struct schema *schema,
                         char *value);

__attribute__((format(printf, 3, 4))) static bool refuse(const struct reader *reader, yaml_mark_t mark,
                                                         const char *format, ...)
{
    char cause[768];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    return error_set(reader->error, "%s:%zu: %s", reader->source.name, mark.line + 1, cause);
}

/* NULL unless the node is a scalar. */
static const char *text_of(const yaml_node_t *node)
{
    if (node->type != YAML_SCALAR_NODE)
        return NULL;
    return scalar_trim((char *)node->data.scalar.value);
}

/* As after "actors:" with nothing below it. */
static bool is_blank(const yaml_node_t *node)
{
    const char *text = text_of(node);
    return text && (!*text || strcmp(text, "~") == 0 || strcasecmp(text, "null") == 0);
}

static void add_choice(char *choices, size_t size, const char *word)
{
    const size_t used = strlen(choices);
    snprintf(choices + used, size - used, "%s%s", used ? ", " : "", word);
}

static void list_keys(const struct schema *schema, char *choices, size_t size)
{
    for (const struct schema_field *field = schema->fields; field->type; field++)
        if (field->type == SCHEMA_INLINE)
            list_keys(field->inner, choices, size);
        else
            add_choice(choices, size, field->key);
}

/* Follows a dotted key, and adds the field's place to offset. Else `searched` is where the key was missing.
 */
static const struct schema_field *find_field(const struct schema *schema, const char *key, size_t *offset,
                                             const struct schema **searched)
{
    const size_t length = strcspn(key, ".");
    for (const struct schema_field *field = schema->fields; field->type; field++) {
        const struct schema_field *found = NULL;
        if (field->type == SCHEMA_INLINE) {
            found = find_field(field->inner, key, offset, searched);
        } else if (strlen(field->key) == length && strncmp(field->key, key, length) == 0) {
            if (key[length] && field->type == SCHEMA_GROUP) {
                *offset += field->offset;
                *searched = field->inner;
                return find_field(field->inner, key + length + 1, offset, searched);
            }
            found = key[length] ? NULL : field;
        }
        if (found) {
            *offset += field->offset;
            return found;
        }
    }
    return NULL;
}

static bool read_number(struct reader *reader, const yaml_node_t *node, const struct schema_field *field,
                        void *value)
{
    const char *text = text_of(node);
    const bool whole = field->type == SCHEMA_INT;
    double number;
    if (!scalar_number(text, &number) || number < field->low || number > field->high ||
        (whole && number != floor(number)))
        return refuse(reader, node->start_mark, "%s is '%.60s', expected a %snumber from %.10g to %.10g",
                      field->key, text, whole ? "whole " : "", field->low, field->high);
    if (whole)
        *(int *)value = (int)number;
    else
        *(double *)value = number;
    return true;
}

static bool read_bool(struct reader *reader, const yaml_node_t *node, const char *key, bool *value)
{
    return scalar_switch(text_of(node), value) ||
           refuse(reader, node->start_mark, "%s is '%.60s', expected true or false", key, text_of(node));
}

static bool read_word(struct reader *reader, const yaml_node_t *node, const struct schema_field *field,
                      int *value)
{
    char choices[512] = "";
    for (int i = (int)field->low; i <= (int)field->high; i++) {
        if (strcasecmp(field->words[i], text_of(node)) == 0) {
            *value = i;
            return true;
        }
        add_choice(choices, sizeof choices, field->words[i]);
    }
    return refuse(reader, node->start_mark, "%s is '%.60s', expected one of %s", field->key, text_of(node),
                  choices);
}

static bool read_struct(struct reader *reader, const yaml_node_t *node, const struct schema *schema,
                        void *value)
{
    struct given *outer = reader->given, given = {.count = 0};
    reader->given = &given;
    const bool ok = read_mapping(reader, node, schema, value);
    reader->given = outer;
    return ok;
}

static void free_list(const struct schema *inner, void *value)
{
    struct list list;
    memcpy(&list, value, sizeof list);
    for (int i = 0; i < list.count; i++)
        schema_free(inner, list.items + (size_t)i * inner->size);
    free(list.items);
    memset(value, 0, sizeof list);
}

static bool read_list(struct reader *reader, const yaml_node_t *node, const struct schema_field *field,
                      void *value)
{
    const struct schema *inner = field->inner;
    if (field->type == SCHEMA_LIST)
        free_list(inner, value);
    if (is_blank(node))
        return true;
    if (node->type != YAML_SEQUENCE_NODE)
        return refuse(reader, node->start_mark, "%s must be a list", field->key);
    for (const yaml_node_item_t *id = node->data.sequence.items.start; id < node->data.sequence.items.top;
         id++) {
        const yaml_node_t *entry = yaml_document_get_node(&reader->document, *id);
        struct list list;
        memcpy(&list, value, sizeof list);
        if (list.count >= field->high)
            return refuse(reader, entry->start_mark, "%s has more than %.0f entries", field->key,
                          field->high);
        list.items = sim_grow(list.items, list.count, inner->size);
        char *item = memcpy(list.items + (size_t)list.count++ * inner->size, inner->defaults, inner->size);
        memcpy(value, &list, sizeof list);
        if (!read_struct(reader, entry, inner, item))
            return false;
    }
    return true;
}

static bool read_value(struct reader *reader, const yaml_node_t *node, const struct schema_field *field,
                       void *value)
{
    if (field->type == SCHEMA_GROUP)
        return read_mapping(reader, node, field->inner, value);
    if (field->type == SCHEMA_LIST || field->type == SCHEMA_PILE)
        return read_list(reader, node, field, value);
    if (!text_of(node))
        return refuse(reader, node->start_mark, "%s must be a single value", field->key);
    if (field->type == SCHEMA_BOOL)
        return read_bool(reader, node, field->key, value);
    if (field->type == SCHEMA_WORD)
        return read_word(reader, node, field, value);
    return read_number(reader, node, field, value);
}

static bool read_base(struct reader *reader, const yaml_node_t *node, const struct schema *schema,
                      void *value)
{
    const char *name = text_of(node), *text = name ? reader->source.find_base(name) : NULL;
    if (!text)
        return refuse(reader, node->start_mark,
                      "base is '%.60s', expected a shipped scene; --list prints them", name ? name : "...");
    if (reader->bases == MAX_BASES)
        return refuse(reader, node->start_mark, "more than %d scenes are based on each other", MAX_BASES);
    return read_text(schema, value,
                     (struct reader){.source = {name, text, strlen(text), reader->source.find_base},
                                     .bases = reader->bases + 1,
                                     .error = reader->error});
}

static bool is_first_time(struct given *given, const struct schema_field *field, const void *place)
{
    for (int i = 0; i < given->count; i++)
        if (given->keys[i].field == field && given->keys[i].place == place)
            return false;
    if (given->count < MAX_KEYS) {
        given->keys[given->count].field = field;
        given->keys[given->count++].place = place;
    }
    return true;
}

/* Reads the pair if it is the base and `base` is set, or if neither. */
static bool read_pair(struct reader *reader, const yaml_node_pair_t *pair, const struct schema *schema,
                      char *value, bool base)
{
    const yaml_node_t *key = yaml_document_get_node(&reader->document, pair->key);
    const yaml_node_t *node = yaml_document_get_node(&reader->document, pair->value);
    const char *name = text_of(key);
    if (!name)
        return refuse(reader, key->start_mark, "a key must be a word");
    size_t offset = 0;
    const struct schema *searched = schema;
    const struct schema_field *field = find_field(schema, name, &offset, &searched);
    if (!field) {
        char choices[512] = "";
        list_keys(searched, choices, sizeof choices);
        return refuse(reader, key->start_mark, "unknown key '%.60s', expected one of %s", name, choices);
    }
    if (base != (field->type == SCHEMA_BASE))
        return true;
    if (!is_first_time(reader->given, field, value + offset))
        return refuse(reader, key->start_mark, "%s is given twice", name);
    return base ? read_base(reader, node, schema, value) : read_value(reader, node, field, value + offset);
}

static bool read_mapping(struct reader *reader, const yaml_node_t *node, const struct schema *schema,
                         char *value)
{
    if (node->type == YAML_MAPPING_NODE) {
        for (int round = 0; round < 2; round++)
            for (const yaml_node_pair_t *pair = node->data.mapping.pairs.start;
                 pair < node->data.mapping.pairs.top; pair++)
                if (!read_pair(reader, pair, schema, value, round == 0))
                    return false;
    } else if (!is_blank(node)) {
        return refuse(reader, node->start_mark, "expected keys with values, as in '%s: ...'",
                      schema->fields[0].key);
    }
    const char *fault = schema->fault ? schema->fault(value) : NULL;
    return !fault || refuse(reader, node->start_mark, "%s", fault);
}

static bool start_parser(yaml_parser_t *parser, const struct reader *reader)
{
    if (!yaml_parser_initialize(parser))
        return error_set(reader->error, "out of memory");
    yaml_parser_set_input_string(parser, (const unsigned char *)reader->source.text, reader->source.length);
    return true;
}

static bool refuse_syntax(const struct reader *reader, const yaml_parser_t *parser)
{
    yaml_mark_t mark = parser->problem_mark;
    if (parser->error == YAML_READER_ERROR) /* which has an offset, but no line */
        for (size_t i = 0; i < parser->problem_offset && i < reader->source.length; i++)
            mark.line += reader->source.text[i] == '\n';
    const char *line = reader->source.text;
    for (size_t i = 0; i < mark.line && strchr(line, '\n'); i++)
        line = strchr(line, '\n') + 1;
    if (line[strspn(line, " ")] == '\t')
        return refuse(reader, mark, "indented with a tab; YAML takes spaces");
    return refuse(reader, mark, "not valid YAML: %s", parser->problem ? parser->problem : "out of memory");
}

/* libyaml's loader takes quadratic time over deep nesting and lets a node contain itself, so look first. */
static bool is_tame(const struct reader *reader)
{
    yaml_parser_t parser;
    if (!start_parser(&parser, reader))
        return false;
    bool tame = true;
    int depth = 0, documents = 0;
    for (yaml_event_type_t type = YAML_NO_EVENT; tame && type != YAML_STREAM_END_EVENT;) {
        yaml_event_t event;
        if (!yaml_parser_parse(&parser, &event)) {
            tame = refuse_syntax(reader, &parser);
            break;
        }
        type = event.type;
        depth += type == YAML_MAPPING_START_EVENT || type == YAML_SEQUENCE_START_EVENT;
        depth -= type == YAML_MAPPING_END_EVENT || type == YAML_SEQUENCE_END_EVENT;
        documents += type == YAML_DOCUMENT_START_EVENT;
        const bool empty = type == YAML_SCALAR_EVENT && event.data.scalar.length == 0;
        if (type == YAML_ALIAS_EVENT)
            tame = refuse(reader, event.start_mark, "aliases are not supported; write the value out");
        else if (type == YAML_SCALAR_EVENT && memchr(event.data.scalar.value, 0, event.data.scalar.length))
            tame = refuse(reader, event.start_mark, "a value holds a zero byte");
        else if (depth > SCHEMA_MAX_DEPTH)
            tame = refuse(reader, event.start_mark, "nested more than %d deep", SCHEMA_MAX_DEPTH);
        else if (documents > 1 && (depth > 0 || (type == YAML_SCALAR_EVENT && !empty)))
            tame = refuse(reader, event.start_mark, "a second document; a file holds one scene");
        yaml_event_delete(&event);
    }
    yaml_parser_delete(&parser);
    return tame;
}

static bool read_text(const struct schema *schema, void *value, struct reader reader)
{
    yaml_parser_t parser;
    if (!is_tame(&reader) || !start_parser(&parser, &reader))
        return false;
    bool ok = yaml_parser_load(&parser, &reader.document) || refuse_syntax(&reader, &parser);
    yaml_parser_delete(&parser);
    if (ok) {
        const yaml_node_t *root = yaml_document_get_root_node(&reader.document);
        ok = !root || read_struct(&reader, root, schema, value);
        yaml_document_delete(&reader.document);
    }
    return ok;
}

bool schema_read(const struct schema *schema, void *value, struct schema_source source,
                 struct pillion_error *error)
{
    if (source.length > SCHEMA_MAX_BYTES)
        return error_set(error, "%s: larger than the %d bytes that a scene may have", source.name,
                         SCHEMA_MAX_BYTES);
    return read_text(schema, value, (struct reader){.source = source, .error = error});
}

void schema_free(const struct schema *schema, void *value)
{
    for (const struct schema_field *field = schema->fields; field->type; field++) {
        char *member = (char *)value + field->offset;
        if (field->type == SCHEMA_LIST || field->type == SCHEMA_PILE)
            free_list(field->inner, member);
        else if (field->inner)
            schema_free(field->inner, member);
    }
}
