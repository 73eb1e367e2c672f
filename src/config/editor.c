#include "config/editor.h"

#include <iconv.h>
#include <stdlib.h>
#include <string.h>
#include <yaml.h>

#include "config/reader.h"
#include "config/scalar.h"
#include "config/writer.h"

#define NOWHERE SIZE_MAX

struct buffer {
    char *bytes; /* terminated; NULL once anything has failed */
    size_t size;
};

/* Where one setting stands in a text, or could stand. Places are in bytes. */
struct places {
    size_t value_start, value_end;
    bool has_group;                /* in any form */
    size_t group_start, group_end; /* of a group that takes more lines: from its key to the next key */
    int root_indent, group_indent;
    size_t brace; /* just inside a document that is one {...} */
    size_t end;   /* of the settings */
};

struct walk {
    const struct setting *setting;
    struct places places;
    int depth;
    char keys[3][64]; /* by depth; empty while a key is due */
    size_t key_start;
};

static void note_value(struct walk *walk, const yaml_event_t *event)
{
    struct places *places = &walk->places;
    char key[2 * sizeof *walk->keys];
    snprintf(key, sizeof key, "%s%s%s", walk->keys[1], walk->depth > 1 ? "." : "", walk->keys[2]);
    if (strcmp(key, walk->setting->key) == 0) {
        places->value_start = event->start_mark.index;
        places->value_end = event->end_mark.index;
    } else if (strcmp(key, walk->setting->group) == 0) {
        const bool is_mapping = event->type == YAML_MAPPING_START_EVENT;
        places->has_group = true;
        if (is_mapping ? event->data.mapping_start.style == YAML_FLOW_MAPPING_STYLE
                       : event->end_mark.index > event->start_mark.index)
            return;
        places->group_start = walk->key_start;
        places->group_end = NOWHERE;
        places->group_indent = places->root_indent + 2;
    }
}

static void note_key(struct walk *walk, const yaml_event_t *event)
{
    struct places *places = &walk->places;
    snprintf(walk->keys[walk->depth], sizeof *walk->keys, "%s",
             scalar_trim((char *)event->data.scalar.value));
    const bool in_group = places->group_start != NOWHERE && places->group_end == NOWHERE;
    if (walk->depth == 1) {
        walk->key_start = event->start_mark.index;
        places->root_indent = (int)event->start_mark.column;
        places->group_end = in_group ? walk->key_start : places->group_end;
    } else if (in_group) {
        places->group_indent = (int)event->start_mark.column;
    }
}

static void note_event(struct walk *walk, const yaml_event_t *event)
{
    if (event->type == YAML_MAPPING_START_EVENT && walk->depth < 2) {
        if (walk->depth == 1)
            note_value(walk, event);
        else if (event->data.mapping_start.style == YAML_FLOW_MAPPING_STYLE)
            walk->places.brace = event->end_mark.index;
        walk->depth++;
    } else if (event->type == YAML_MAPPING_END_EVENT && walk->depth > 0) {
        walk->keys[--walk->depth][0] = '\0';
        if (walk->depth == 0)
            walk->places.end = event->start_mark.index;
    } else if (event->type == YAML_SCALAR_EVENT && walk->depth == 0) {
        if (walk->places.end == NOWHERE) /* an empty document, between --- and ... */
            walk->places.end = event->start_mark.index;
    } else if (event->type == YAML_SCALAR_EVENT && !walk->keys[walk->depth][0]) {
        note_key(walk, event);
    } else if (event->type == YAML_SCALAR_EVENT) {
        note_value(walk, event);
        walk->keys[walk->depth][0] = '\0';
    }
}

/* libyaml counts characters, and refuses a comment in a code page. A copy in ASCII mends both. */
static struct places find_places(struct buffer text, const struct setting *setting)
{
    struct walk walk = {setting,
                        {.value_start = NOWHERE, .group_start = NOWHERE, .brace = NOWHERE, .end = NOWHERE},
                        .depth = 0};
    unsigned char *ascii = malloc(text.size + 1);
    yaml_parser_t parser;
    if (ascii && yaml_parser_initialize(&parser)) {
        for (size_t i = 0; i < text.size; i++)
            ascii[i] = text.bytes[i] & 0x80 ? 'x' : text.bytes[i];
        yaml_parser_set_input_string(&parser, ascii, text.size);
        for (yaml_event_t event; yaml_parser_parse(&parser, &event) && event.type != YAML_NO_EVENT;) {
            note_event(&walk, &event);
            yaml_event_delete(&event);
        }
        yaml_parser_delete(&parser);
    }
    free(ascii);
    walk.places.end = walk.places.end < text.size ? walk.places.end : text.size;
    return walk.places;
}

static size_t next_line(const char *text, size_t at)
{
    at += strcspn(text + at, "\r\n");
    at += text[at] == '\r';
    return at + (text[at] == '\n');
}

/* Under the comment that shows its default, as in the shipped file, or else last in its group. */
static size_t place_in_group(const char *text, const struct places *places, const char *name)
{
    size_t last = next_line(text, places->group_start);
    for (size_t at = last; at < places->group_end && at < places->end; at = next_line(text, at)) {
        const char *word = text + at + strspn(text + at, " ");
        if (*word == '#' && strncmp(word + 1, name, strlen(name)) == 0 && word[1 + strlen(name)] == ':')
            return next_line(text, at);
        if (!strchr("#\r\n", *word))
            last = next_line(text, at);
    }
    return last;
}

/* Each of these writes the text up to the change and the change, and returns where the text goes on. */
static size_t replace_value(FILE *out, const char *text, const struct places *places,
                            const struct config *values, const struct setting *setting)
{
    size_t end = places->value_end;
    while (end > places->value_start && strchr(" \r\n", text[end - 1]))
        end--;
    fwrite(text, 1, places->value_start, out);
    fputs(end == places->value_start ? " " : "", out);
    config_print_value(out, values, setting);
    return end;
}

static size_t add_setting(FILE *out, const char *text, const struct places *places,
                          const struct config *values, const struct setting *setting)
{
    const bool in_braces = places->brace != NOWHERE, in_group = places->group_start != NOWHERE;
    const size_t at = in_braces  ? places->brace
                      : in_group ? place_in_group(text, places, setting->name)
                                 : places->end;
    const char *line_end = strstr(text, "\r\n") ? "\r\n" : strchr(text, '\r') ? "\r" : "\n";
    fwrite(text, 1, at, out);
    if (!in_braces && at > 0 && !strchr("\r\n", text[at - 1]))
        fputs(line_end, out);
    if (in_braces || (places->has_group && !in_group))
        fprintf(out, "%*s%s: ", in_braces ? 0 : places->root_indent, "", setting->key);
    else if (in_group)
        fprintf(out, "%*s%s: ", places->group_indent, "", setting->name);
    else
        fprintf(out, "%*s%s:%s%*s%s: ", places->root_indent, "", setting->group, line_end,
                places->root_indent + 2, "", setting->name);
    config_print_value(out, values, setting);
    fputs(in_braces ? ", " : line_end, out);
    return at;
}

/* Frees text. The UTF-8 byte-order mark is no part of what libyaml is shown. */
static struct buffer with_setting(struct buffer text, const struct config *values,
                                  const struct setting *setting)
{
    struct buffer edited = {0};
    FILE *out = text.bytes ? open_memstream(&edited.bytes, &edited.size) : NULL;
    if (out) {
        const size_t mark = strncmp(text.bytes, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
        const char *body = text.bytes + mark;
        const struct places places =
            find_places((struct buffer){text.bytes + mark, text.size - mark}, setting);
        fwrite(text.bytes, 1, mark, out);
        const size_t rest = (places.value_start == NOWHERE ? add_setting : replace_value)(out, body, &places,
                                                                                          values, setting);
        fputs(body + rest, out);
        fclose(out);
    }
    free(text.bytes);
    return edited;
}

/* Frees text. Without an encoding to change to or from, it is returned as it is. */
static struct buffer recoded(struct buffer text, const char *from, const char *to)
{
    if (!text.bytes || !from || !to)
        return text;
    size_t room = 2 * text.size;
    struct buffer out = {calloc(room + 1, 1), 0};
    char *in = text.bytes, *end = out.bytes;
    iconv_t converter = iconv_open(to, from);
    const bool opened = (intptr_t)converter != -1;
    if (opened && out.bytes && iconv(converter, &in, &text.size, &end, &room) == 0) {
        out.size = (size_t)(end - out.bytes);
    } else {
        free(out.bytes);
        out.bytes = NULL;
    }
    if (opened)
        iconv_close(converter);
    free(text.bytes);
    return out;
}

static bool reads_as(struct buffer text, const struct config_changes *expected)
{
    struct config_changes found;
    config_changes_clear(&found);
    if (!text.bytes || !config_read_text(&found.values, "", text.bytes, text.size, NULL))
        return false;
    for (const struct setting *setting = config_table; setting < config_table + SETTING_COUNT; setting++) {
        const bool held = config_changes_hold(expected, setting);
        if (held != config_changes_hold(&found, setting) ||
            (held && config_differs(&found.values, &expected->values, setting)))
            return false;
    }
    return true;
}

char *config_edit(const char *name, const char *text, size_t *size, const struct config_changes *changes,
                  struct pillion_error *error)
{
    struct config_changes held;
    config_changes_clear(&held);
    if (!config_read_text(&held.values, name, text, *size, error))
        return NULL;
    const char *wide = *size < 2           ? NULL
                       : text[0] == '\xFF' ? "UTF-16LE"
                       : text[0] == '\xFE' ? "UTF-16BE"
                                           : NULL;
    struct buffer edited = {calloc(*size + 1, 1), *size};
    if (edited.bytes)
        memcpy(edited.bytes, text, *size);
    edited = recoded(edited, wide, "UTF-8");
    for (const struct setting *setting = config_table; setting < config_table + SETTING_COUNT; setting++)
        if (config_changes_hold(changes, setting) &&
            (!config_changes_hold(&held, setting) || config_differs(&held.values, &changes->values, setting)))
            edited = with_setting(edited, &changes->values, setting);
    edited = recoded(edited, "UTF-8", wide);

    /* YAML has more layouts than the above knows, so the result is held to the reader. */
    config_changes_apply(changes, &held.values);
    if (reads_as(edited, &held)) {
        *size = edited.size;
        return edited.bytes;
    }
    free(edited.bytes);
    error_set(error, "%s: cannot change this file without harm; write it as plain \"key: value\" lines",
              name);
    return NULL;
}
