#include "config/reader.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <yaml.h>

#include "base/text.h"
#include "config/retired.h"
#include "config/scalar.h"
#include "config/table.h"

enum { KEY_SIZE = 128 };

/* Works on libyaml's events, and so stops at the first level that is too deep: loading a whole document takes
 * time that grows with the square of its depth. */
struct reader {
    yaml_parser_t parser;
    yaml_event_t event; /* the latest */
    struct text text;
    struct config config;
    size_t line; /* to blame, from 1 */
    size_t set_on_line[SETTING_COUNT];
    struct pillion_error cause;
};

static bool syntax_error(struct reader *reader)
{
    const yaml_parser_t *parser = &reader->parser;
    const char *problem = parser->problem ? parser->problem : "out of memory";
    if (parser->error == YAML_READER_ERROR) {
        reader->line = 1;
        for (size_t i = 0; i < parser->problem_offset && i < reader->text.size; i++)
            reader->line += reader->text.utf8[i] == '\n';
        return error_set(&reader->cause, "%s; save the file as UTF-8 text", problem);
    }
    reader->line = parser->problem_mark.line + 1;
    if (strchr(reader->text.utf8, '\t') && (strstr(problem, "tab") || strstr(problem, "cannot start")))
        return error_set(&reader->cause, "%s; YAML is indented with spaces, not tabs", problem);
    if (parser->context && parser->context_mark.line != parser->problem_mark.line)
        return error_set(&reader->cause, "%s %s from line %zu", problem, parser->context,
                         parser->context_mark.line + 1);
    return error_set(&reader->cause, "%s; expected \"key: value\", indented like its neighbours", problem);
}

static bool next_event(struct reader *reader)
{
    yaml_event_t *event = &reader->event;
    yaml_event_delete(event);
    if (!yaml_parser_parse(&reader->parser, event))
        return syntax_error(reader);
    reader->line = event->start_mark.line + 1;
    if (event->type == YAML_ALIAS_EVENT)
        return error_set(&reader->cause, "aliases (*name) are not supported; write the value out");
    if (event->type == YAML_SCALAR_EVENT && memchr(event->data.scalar.value, 0, event->data.scalar.length))
        return error_set(&reader->cause, "the text holds a NUL character");
    if (event->type == YAML_SCALAR_EVENT && reader->text.lossy &&
        strstr((const char *)event->data.scalar.value, TEXT_REPLACEMENT))
        return error_set(&reader->cause, "a character here is not UTF-8; save the file as UTF-8 text");
    return true;
}

static char *scalar_text(const struct reader *reader)
{
    return scalar_trim((char *)reader->event.data.scalar.value);
}

static bool at_null(const struct reader *reader)
{
    if (reader->event.type != YAML_SCALAR_EVENT || reader->event.data.scalar.style != YAML_PLAIN_SCALAR_STYLE)
        return false;
    const char *text = scalar_text(reader);
    return !*text || strcmp(text, "~") == 0 || strcasecmp(text, "null") == 0;
}

static bool is_in_group(const char *key, const char *group)
{
    return strncmp(key, group, strlen(group)) == 0 && key[strlen(group)] == '.';
}

static bool names_a_group(const char *word)
{
    for (int i = 0; i < SETTING_COUNT; i++)
        if (is_in_group(config_table[i].key, word))
            return true;
    for (const struct retired_setting *retired = retired_settings; retired->key; retired++)
        if (is_in_group(retired->key, word))
            return true;
    return false;
}

static bool not_a_mapping(struct reader *reader)
{
    if (reader->event.type != YAML_SCALAR_EVENT)
        return error_set(&reader->cause, "expected \"key: value\", not a list or a bracket");
    return error_set(&reader->cause,
                     "expected \"key: value\", with an ordinary space after the colon, not \"%.60s\"",
                     scalar_text(reader));
}

/* A list of words reads as the same words with commas between them. */
static bool read_words(struct reader *reader, const char *key)
{
    char text[CONFIG_TEXT_SIZE] = "";
    size_t length = 0;
    while (next_event(reader)) {
        if (reader->event.type == YAML_SEQUENCE_END_EVENT)
            return config_set(&reader->config, key, text, &reader->cause);
        if (reader->event.type != YAML_SCALAR_EVENT)
            return error_set(&reader->cause, "%s takes a list of plain words", key);
        length += (size_t)snprintf(text + length, sizeof text - length, "%s%s", length ? ", " : "",
                                   scalar_text(reader));
        if (length >= sizeof text)
            return error_set(&reader->cause, "the list of %s is too long", key);
    }
    return false;
}

static bool read_setting(struct reader *reader, const char *key)
{
    const struct setting *setting = setting_find(key, &reader->cause);
    if (!setting && !retired_find(key))
        return false;
    const bool words =
        reader->event.type == YAML_SEQUENCE_START_EVENT && setting == &config_table[SETTING_alerts_unwatched];
    if (reader->event.type != YAML_SCALAR_EVENT && !words)
        return error_set(&reader->cause, "%s takes one value, not a list or more keys", key);
    if (setting) {
        size_t *earlier = &reader->set_on_line[setting - config_table];
        if (*earlier)
            return error_set(&reader->cause, "%s is set twice, here and on line %zu", key, *earlier);
        *earlier = reader->line;
        if (words)
            return read_words(reader, key);
    }
    return config_set(&reader->config, key, at_null(reader) ? "" : scalar_text(reader), &reader->cause);
}

/* group is NULL at the top. Nothing deeper than a group is entered. */
static bool read_mapping(struct reader *reader, const char *group)
{
    while (next_event(reader)) {
        if (reader->event.type == YAML_MAPPING_END_EVENT)
            return true;
        if (reader->event.type != YAML_SCALAR_EVENT)
            return not_a_mapping(reader);
        char key[KEY_SIZE];
        snprintf(key, sizeof key, "%s%s%s", group ? group : "", group ? "." : "", scalar_text(reader));
        const size_t key_line = reader->line;
        if (!next_event(reader))
            return false;

        const bool is_group = names_a_group(key);
        if (!group && !strchr(key, '.') && reader->event.type == YAML_MAPPING_START_EVENT) {
            if (!read_mapping(reader, key))
                return false;
        } else if (is_group && !at_null(reader)) {
            return not_a_mapping(reader);
        } else if (!is_group) {
            reader->line = key_line;
            if (!read_setting(reader, key))
                return false;
        }
    }
    return false;
}

static bool read_stream(struct reader *reader)
{
    bool has_settings = false;
    while (next_event(reader)) {
        const yaml_event_type_t type = reader->event.type;
        if (type == YAML_STREAM_END_EVENT)
            return true;
        if (type == YAML_SEQUENCE_START_EVENT || (type == YAML_SCALAR_EVENT && !at_null(reader)))
            return not_a_mapping(reader);
        if (type != YAML_MAPPING_START_EVENT)
            continue;
        if (has_settings)
            return error_set(&reader->cause, "a second document starts here; remove the --- above it");
        has_settings = true;
        if (!read_mapping(reader, NULL))
            return false;
    }
    return false;
}

bool config_read_text(struct config *config, const char *name, const char *text, size_t size,
                      struct pillion_error *error)
{
    if (size > CONFIG_MAX_FILE_BYTES)
        return error_set(error, "%s is larger than %d kB, so it cannot be a settings file", name,
                         CONFIG_MAX_FILE_BYTES / 1024);
    /* libyaml would refuse a whole file for a degree sign in a comment, if that is saved in a code page. */
    struct reader reader = {.text = text_decode(text, size), .config = *config};
    if (!reader.text.utf8 || !yaml_parser_initialize(&reader.parser)) {
        free(reader.text.utf8);
        return error_set(error, "%s: out of memory", name);
    }
    yaml_parser_set_input_string(&reader.parser, (const unsigned char *)reader.text.utf8, reader.text.size);
    const bool read = read_stream(&reader);
    yaml_event_delete(&reader.event);
    yaml_parser_delete(&reader.parser);
    free(reader.text.utf8);
    if (!read)
        return error_set(error, "%s:%zu: %s", name, reader.line, reader.cause.text);
    *config = reader.config;
    return true;
}

bool config_read_file(struct config *config, const char *path, struct pillion_error *error)
{
    FILE *file = fopen(path, "rbe");
    if (!file)
        return error_set(error, "%s: %s", path, strerror(errno));
    char *text = malloc(CONFIG_MAX_FILE_BYTES + 1);
    const size_t size = text ? fread(text, 1, CONFIG_MAX_FILE_BYTES + 1, file) : 0;
    const bool read = text && !ferror(file) ? config_read_text(config, path, text, size, error)
                                            : error_set(error, "%s: %s", path, strerror(errno));
    free(text);
    fclose(file);
    return read;
}
