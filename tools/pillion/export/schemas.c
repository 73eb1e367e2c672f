/* Foxglove reads only a plain kind of schema: no references, one type per field, and no lists of lists. So
 * the references are written out, and a field that cannot be put that way goes undescribed, though it stays
 * in the messages. */
#include "tools/pillion/export/schemas.h"

#include <jansson.h>
#include <stdbool.h>

#include "tools/pillion/common/embedded.h"

extern const struct embedded_file export_schemas[];

static const char *text_of(const json_t *schema, const char *key)
{
    const char *text = json_string_value(json_object_get(schema, key));
    return text ? text : "";
}

/* Returns NULL for what cannot be put plainly. */
static json_t *plain(json_t *schema, const json_t *definitions)
{
    const char *reference = strrchr(text_of(schema, "$ref"), '/');
    if (reference)
        return plain(json_object_get(definitions, reference + 1), definitions);

    const char *type = text_of(schema, "type");
    if (strcmp(type, "array") == 0) {
        json_t *items = plain(json_object_get(schema, "items"), definitions);
        if (items && strcmp(text_of(items, "type"), "array") != 0)
            return json_pack("{ssso}", "type", type, "items", items);
        json_decref(items);
        return NULL;
    }
    if (strcmp(type, "object") != 0)
        return *type ? json_incref(schema) : NULL;

    json_t *properties = json_object();
    json_t *fields = json_object_get(schema, "properties");
    for (void *at = json_object_iter(fields); at; at = json_object_iter_next(fields, at)) {
        json_t *field = plain(json_object_iter_value(at), definitions);
        if (field)
            json_object_set_new(properties, json_object_iter_key(at), field);
    }
    return json_pack("{ssso}", "type", type, "properties", properties);
}

char *schema_text(const char *name)
{
    const bool is_report = strcmp(name, SCHEMA_REPORT) == 0;
    const struct embedded_file *file =
        embedded_find(export_schemas,
                      is_report ? "config/report.schema.json" : "tools/pillion/export/foxglove.schema.json");
    json_t *document = json_loads(file->text, 0, NULL);
    const json_t *definitions = json_object_get(document, "$defs");
    json_t *schema = plain(is_report ? document : json_object_get(definitions, name), definitions);
    char *text = json_dumps(schema, JSON_COMPACT);
    json_decref(schema);
    json_decref(document);
    return text;
}
