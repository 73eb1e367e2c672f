#include "tools/pillion/map/pcd_header.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "base/units.h"

enum key { VERSION, FIELDS, SIZE, TYPE, COUNT, WIDTH, HEIGHT, VIEWPOINT, POINTS, DATA, KEYS };
static const char *const keys[KEYS] = {"VERSION", "FIELDS", "SIZE",      "TYPE",   "COUNT",
                                       "WIDTH",   "HEIGHT", "VIEWPOINT", "POINTS", "DATA"};

/* As written: for each key, how many values it had and what they were. */
struct listing {
    int counts[KEYS];
    uint64_t values[KEYS][PCD_MAX_FIELDS];
};

enum { NOT_AN_AXIS = 3 };

static enum pcd_line read_line(struct pcd_text *text, struct pillion_error *error)
{
    int length = 0, c;
    while ((c = getc_unlocked(text->file)) != EOF && c != '\n' && length < PCD_MAX_LINE)
        text->line[length++] = (char)(c ? c : '?');
    text->line_number++;
    if (ferror(text->file)) {
        error_set(error, "%s: %s", text->name, strerror(errno));
        return PCD_FAILED;
    }
    if (length == PCD_MAX_LINE) {
        error_set(error, "%s:%" PRId64 ": the line is longer than the limit of %d bytes", text->name,
                  text->line_number, PCD_MAX_LINE - 1);
        return PCD_FAILED;
    }
    text->line[length] = '\0';
    return length == 0 && c == EOF ? PCD_END : PCD_LINE;
}

enum pcd_line pcd_next_line(struct pcd_text *text, char **words, int capacity, int *count,
                            struct pillion_error *error)
{
    const enum pcd_line line = read_line(text, error);
    if (line != PCD_LINE)
        return line;
    const bool marked = text->line_number == 1 && strncmp(text->line, "\xef\xbb\xbf", 3) == 0;
    const char *const blanks = " \t\r\x1a";
    char *rest;
    *count = 0;
    for (char *word = strtok_r(text->line + (marked ? 3 : 0), blanks, &rest); word && word[0] != '#';
         word = strtok_r(NULL, blanks, &rest), ++*count)
        if (*count < capacity)
            words[*count] = word;
    return PCD_LINE;
}

/* count if the word is none of them. */
static int index_of(const char *word, const char *const *choices, int count)
{
    int i = 0;
    while (i < count && strcasecmp(word, choices[i]) != 0)
        i++;
    return i;
}

/* Returns what was expected instead, or NULL. */
static const char *parse_value(enum key key, const char *word, uint64_t *value)
{
    static const char *const axes[] = {"x", "y", "z"}, *const types[] = {"F", "I", "U"};
    static const char *const encodings[] = {"ascii", "binary", "binary_compressed"};
    char *end;
    switch (key) {
    case VERSION:
    case VIEWPOINT:
        return NULL;
    case FIELDS:
        *value = (uint64_t)index_of(word, axes, NOT_AN_AXIS);
        return NULL;
    case TYPE:
        *value = (uint64_t)index_of(word, types, COUNT_OF(types));
        return *value < 3 ? NULL : "F, I or U";
    case DATA:
        *value = (uint64_t)index_of(word, encodings, COUNT_OF(encodings));
        return *value < 3 ? NULL : "ascii, binary or binary_compressed";
    default:
        *value = strtoull(word, &end, 10);
        return *end || word[0] == '-' || *value > UINT32_MAX ? "a whole number up to 4294967295" : NULL;
    }
}

static bool parse_line(const struct pcd_text *text, char **words, int count, struct listing *listing,
                       struct pillion_error *error)
{
    const int key = index_of(words[0], keys, KEYS);
    const char *problem = key == KEYS                  ? "is not a keyword of a PCD header"
                          : listing->counts[key]       ? "is given twice"
                          : count == 1                 ? "has no value"
                          : count - 1 > PCD_MAX_FIELDS ? "passes the limit of 256 fields"
                                                       : NULL;
    if (problem)
        return error_set(error, "%s:%" PRId64 ": '%.40s' %s", text->name, text->line_number, words[0],
                         problem);
    listing->counts[key] = count - 1;
    for (int i = 1; i < count; i++) {
        const char *expected = parse_value(key, words[i], &listing->values[key][i - 1]);
        if (expected)
            return error_set(error, "%s:%" PRId64 ": %s is '%.40s', expected %s", text->name,
                             text->line_number, keys[key], words[i], expected);
    }
    return true;
}

static bool lay_out(const char *name, const struct listing *listing, struct pcd_header *header,
                    struct pillion_error *error)
{
    const int fields = listing->counts[FIELDS];
    for (int key = SIZE; key <= COUNT; key++)
        if (listing->counts[key] != fields && (key != COUNT || listing->counts[key]))
            return error_set(error, "%s: %s has %d values, but FIELDS has %d", name, keys[key],
                             listing->counts[key], fields);
    for (int i = 0; i < fields; i++) {
        const uint64_t size = listing->values[SIZE][i], axis = listing->values[FIELDS][i];
        const uint64_t count = listing->counts[COUNT] ? listing->values[COUNT][i] : 1;
        const char type = "FIU"[listing->values[TYPE][i]];
        if (size != 8 && size != 4 && (type == 'F' || (size != 2 && size != 1)))
            return error_set(error, "%s: field %d cannot have TYPE %c and SIZE %" PRIu64, name, i + 1, type,
                             size);
        if ((uint64_t)header->point_bytes + size * count > PCD_MAX_POINT_BYTES)
            return error_set(error, "%s: a point passes the limit of %d bytes", name, PCD_MAX_POINT_BYTES);
        if (axis != NOT_AN_AXIS && (count != 1 || header->axes[axis].size))
            return error_set(error, "%s: a point has more than one %c, or none", name, "xyz"[axis]);
        if (axis != NOT_AN_AXIS)
            header->axes[axis] =
                (struct pcd_axis){header->point_bytes, header->point_values, (int)size, type};
        header->point_bytes += (int)(size * count);
        header->point_values += (int)count;
    }
    for (int axis = 0; axis < 3; axis++)
        if (!header->axes[axis].size)
            return error_set(error, "%s: FIELDS has no %c", name, "xyz"[axis]);
    return true;
}

bool pcd_header_read(struct pcd_text *text, struct pcd_header *header, struct pillion_error *error)
{
    struct listing listing = {0};
    while (!listing.counts[DATA]) {
        char *words[PCD_MAX_FIELDS + 1];
        int count;
        const enum pcd_line line = pcd_next_line(text, words, COUNT_OF(words), &count, error);
        if (line == PCD_END)
            return error_set(error, "%s: the PCD header is cut short: it has no DATA line", text->name);
        if (line == PCD_FAILED || (count > 0 && !parse_line(text, words, count, &listing, error)))
            return false;
        if (text->line_number > PCD_MAX_HEADER_LINES)
            return error_set(error, "%s: the header passes the limit of %d lines", text->name,
                             PCD_MAX_HEADER_LINES);
    }
    const uint64_t grid = listing.values[WIDTH][0] * (listing.counts[HEIGHT] ? listing.values[HEIGHT][0] : 1);
    *header = (struct pcd_header){.encoding = (enum pcd_encoding)listing.values[DATA][0],
                                  .points = listing.counts[POINTS] ? listing.values[POINTS][0] : grid};
    if (!listing.counts[POINTS] && !listing.counts[WIDTH])
        return error_set(error, "%s: the header gives neither POINTS nor WIDTH", text->name);
    if (listing.counts[WIDTH] && grid != header->points)
        return error_set(error, "%s: POINTS is %" PRIu64 ", but WIDTH times HEIGHT is %" PRIu64, text->name,
                         header->points, grid);
    return lay_out(text->name, &listing, header, error);
}

bool pcd_recognised(const char *path)
{
    struct stat status;
    struct pcd_text text = {.name = path};
    if (stat(path, &status) == 0 && S_ISREG(status.st_mode))
        text.file = fopen(path, "rbe");
    if (!text.file)
        return false;
    char *word = NULL;
    int count = 0;
    while (count == 0 && text.line_number < PCD_MAX_HEADER_LINES)
        if (pcd_next_line(&text, &word, 1, &count, NULL) != PCD_LINE)
            break;
    fclose(text.file);
    const char *extension = strrchr(path, '.');
    return (count > 0 && index_of(word, keys, KEYS) < KEYS) ||
           (extension && strcasecmp(extension, ".pcd") == 0);
}
