/* rows.h: rows of named cells for programs, as an object of JSON per line or as CSV. Text stays text. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

#include "report/digits.h"

enum { ROW_MAX_CELLS = 24 };
enum row_format { ROW_JSON, ROW_CSV };

/* All zero is empty. Names and texts are borrowed. */
struct row {
    int count;
    struct cell {
        const char *name, *text;
        char literal[DIGITS_MAX_INTEGER + DIGITS_MAX_DECIMALS];
    } cells[ROW_MAX_CELLS];
};

/* A text that is NULL, or a value that is NAN, is left out of JSON and blank in CSV. */
void row_text(struct row *row, const char *name, const char *text);
void row_real(struct row *row, const char *name, double value, int decimals);
void row_time(struct row *row, const char *name, int64_t t_ns); /* in seconds, as a report's `t` */
void row_bool(struct row *row, const char *name, bool value);

/* The caller checks the stream for errors. JSON has no header. */
void row_write_header(FILE *out, enum row_format format, const struct row *row);
void row_write(FILE *out, enum row_format format, const struct row *row);
