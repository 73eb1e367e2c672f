#include "sensors/can/dbc_text.h"

#include <string.h>

#include "config/scalar.h"

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static bool is_in_word(char c)
{
    return is_digit(c) || c == '_' || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z');
}

/* A no-break space, in UTF-8 or Windows-1252, comes with text that was copied from a web page. */
static bool is_blank(char c)
{
    return c == ' ' || c == '\t' || c == '\r' || c == '\n' || c == '\xC2' || c == '\xA0';
}

static const char *past_blanks(const struct dbc_span *span)
{
    const char *at = span->at;
    while (at < span->end && is_blank(*at))
        at++;
    return at;
}

/* People leave stray quotes in comments, so a line that ends as a statement does is taken to end one. */
static bool runs_on(const char *line, const char *end, bool quoted)
{
    for (const char *at = line; at < end; at++)
        quoted ^= *at == '"' && (at == line || at[-1] != '\\');
    while (end > line && is_blank(end[-1]))
        end--;
    return quoted && !(end - line >= 2 && end[-2] == '"' && end[-1] == ';');
}

bool dbc_next_statement(struct dbc_cursor *cursor, struct dbc_span *statement)
{
    if (!*cursor->next)
        return false;
    *statement = (struct dbc_span){cursor->next, strchrnul(cursor->next, '\n')};
    cursor->line = ++cursor->lines;
    struct dbc_span head = *statement;
    const bool has_free_text = dbc_take_keyword(&head, "CM_") || dbc_take_keyword(&head, "BA_");
    bool quoted = has_free_text && runs_on(statement->at, statement->end, false);
    while (quoted && *statement->end) {
        const char *line = statement->end + 1;
        statement->end = strchrnul(line, '\n');
        cursor->lines++;
        quoted = runs_on(line, statement->end, true);
    }
    cursor->next = statement->end + (*statement->end != '\0');
    return true;
}

bool dbc_take_word(struct dbc_span *span, struct dbc_span *word)
{
    word->at = word->end = past_blanks(span);
    while (word->end < span->end && is_in_word(*word->end))
        word->end++;
    if (word->end == word->at)
        return false;
    span->at = word->end;
    return true;
}

bool dbc_take_keyword(struct dbc_span *span, const char *keyword)
{
    struct dbc_span rest = *span, word;
    if (!dbc_take_word(&rest, &word) || !dbc_same(word, dbc_span_of(keyword)))
        return false;
    *span = rest;
    return true;
}

bool dbc_take_mark(struct dbc_span *span, char mark)
{
    const char *at = past_blanks(span);
    if (at == span->end || *at != mark)
        return false;
    span->at = at + 1;
    return true;
}

bool dbc_take_whole(struct dbc_span *span, uint64_t *value)
{
    const char *const first = past_blanks(span), *at = first;
    for (*value = 0; at < span->end && is_digit(*at); at++) {
        if (*value > (UINT64_MAX - 9) / 10)
            return false;
        *value = *value * 10 + (uint64_t)(*at - '0');
    }
    if (at > first)
        span->at = at;
    return at > first;
}

bool dbc_take_real(struct dbc_span *span, double *value)
{
    struct dbc_span number = {past_blanks(span), past_blanks(span)};
    while (number.end < span->end && (is_digit(*number.end) || strchr("+-.eE", *number.end)))
        number.end++;
    char text[DBC_SHOWN_SIZE];
    if (number.end - number.at >= DBC_SHOWN_SIZE || !scalar_number(dbc_show(number, text), value))
        return false;
    span->at = number.end;
    return true;
}

bool dbc_take_string(struct dbc_span *span, struct dbc_span *inside)
{
    struct dbc_span rest = *span;
    const char *close = dbc_take_mark(&rest, '"') ? memchr(rest.at, '"', (size_t)(rest.end - rest.at)) : NULL;
    if (!close)
        return false;
    *inside = (struct dbc_span){rest.at, close};
    span->at = close + 1;
    return true;
}

struct dbc_span dbc_span_of(const char *text)
{
    return (struct dbc_span){text, text + strlen(text)};
}

bool dbc_same(struct dbc_span a, struct dbc_span b)
{
    return a.end - a.at == b.end - b.at && memcmp(a.at, b.at, (size_t)(a.end - a.at)) == 0;
}

const char *dbc_show(struct dbc_span span, char out[DBC_SHOWN_SIZE])
{
    int length = 0;
    for (const char *at = span.at; at < span.end && length + 1 < DBC_SHOWN_SIZE; at++)
        out[length++] = *at >= ' ' && *at <= '~' ? *at : '?';
    out[length] = '\0';
    return out;
}
