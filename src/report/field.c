/* field.c: walks a report's JSON in place, since libpillion may not allocate. The text has been written or
 * checked by one of the libraries; any other gives NULL or a wrong place, but is never read past its end. */
#include "pillion/field.h"

#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define BLANKS " \t\r\n"

static const char *skip_blanks(const char *at)
{
    return at + strspn(at, BLANKS);
}

/* From an opening quote to just after the closing one. */
static const char *skip_string(const char *at)
{
    for (at++; *at && *at != '"'; at++)
        at += at[0] == '\\' && at[1];
    return at + (*at != '\0');
}

/* The start of the next member or element, or NULL after the last. */
static const char *next_item(const char *at)
{
    for (long depth = 0; *at && depth >= 0; at = *at == '"' ? skip_string(at) : at + 1) {
        if (*at == ',' && depth == 0)
            return skip_blanks(at + 1);
        depth += (*at == '[' || *at == '{') - (*at == ']' || *at == '}');
    }
    return NULL;
}

static const char *first_item(const char *value, char opening)
{
    value = value ? skip_blanks(value) : "";
    if (*value != opening)
        return NULL;
    value = skip_blanks(value + 1);
    return *value == ']' || *value == '}' ? NULL : value;
}

static const char *unless_null(const char *value)
{
    return value && strncmp(value, "null", strlen("null")) != 0 ? value : NULL;
}

static bool is_quoted(const char *at, const char *word, size_t size)
{
    return at[0] == '"' && strncmp(at + 1, word, size) == 0 && at[1 + size] == '"';
}

static const char *member(const char *object, const char *name, size_t size)
{
    const char *at = first_item(object, '{');
    while (at && !is_quoted(at, name, size))
        at = next_item(at);
    at = at ? skip_blanks(skip_string(at)) : "";
    return *at == ':' ? unless_null(skip_blanks(at + 1)) : NULL;
}

const char *pillion_field(const char *object, const char *path)
{
    for (;;) {
        const size_t size = strcspn(path, ".");
        object = member(object, path, size);
        if (!path[size])
            return object;
        path += size + 1;
    }
}

const char *pillion_element(const char *list, int index)
{
    const char *at = index < 0 ? NULL : first_item(list, '[');
    for (int i = 0; at && i < index; i++)
        at = next_item(at);
    return unless_null(at);
}

double pillion_number(const char *value)
{
    if (!value || strspn(value, "-0123456789") == 0)
        return NAN;
    /* The program's own locale may have a decimal comma. The C library keeps this one ready. */
    locale_t plain = newlocale(LC_ALL_MASK, "C", NULL);
    const double number = strtod_l(value, NULL, plain);
    freelocale(plain);
    return number;
}

bool pillion_is(const char *value, const char *word)
{
    const size_t size = strlen(word);
    return value && (is_quoted(value, word, size) ||
                     (strcspn(value, BLANKS ",]}") == size && strncmp(value, word, size) == 0));
}
