/* dbc_text.h: the statements of a DBC file, and the words and numbers in them. Nothing is copied. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* A stretch of the text. The functions below take from its start, after any blanks, and leave it as it was
 * if they fail. */
struct dbc_span {
    const char *at, *end;
};

/* Start as {text}, which is terminated. */
struct dbc_cursor {
    const char *next;
    int lines; /* that have been passed */
    int line;  /* of the latest statement, from 1 */
};

/* A statement is a line, or more if a quoted string runs on. False at the end of the text. */
bool dbc_next_statement(struct dbc_cursor *cursor, struct dbc_span *statement);

bool dbc_take_word(struct dbc_span *span, struct dbc_span *word);
bool dbc_take_keyword(struct dbc_span *span, const char *keyword);
bool dbc_take_mark(struct dbc_span *span, char mark);
bool dbc_take_whole(struct dbc_span *span, uint64_t *value);
bool dbc_take_real(struct dbc_span *span, double *value);
bool dbc_take_string(struct dbc_span *span, struct dbc_span *inside);

struct dbc_span dbc_span_of(const char *text);
bool dbc_same(struct dbc_span a, struct dbc_span b);

/* For messages: terminated, cut short if need be, and with '?' for all but printable ASCII. Returns out. */
enum { DBC_SHOWN_SIZE = 128 };
const char *dbc_show(struct dbc_span span, char out[DBC_SHOWN_SIZE]);
