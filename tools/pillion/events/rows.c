#include "tools/pillion/events/rows.h"

#include "base/units.h"
#include "tools/pillion/common/json_text.h"

static struct cell *add_cell(struct row *row, const char *name)
{
    struct cell *cell = &row->cells[row->count++];
    *cell = (struct cell){.name = name};
    return cell;
}

void row_text(struct row *row, const char *name, const char *text)
{
    add_cell(row, name)->text = text;
}

void row_real(struct row *row, const char *name, double value, int decimals)
{
    struct cell *cell = add_cell(row, name);
    if (!isnan(value))
        digits_real(cell->literal, value, decimals);
}

void row_time(struct row *row, const char *name, int64_t t_ns)
{
    digits_scaled(add_cell(row, name)->literal, t_ns / NS_PER_US, 6);
}

void row_bool(struct row *row, const char *name, bool value)
{
    struct cell *cell = add_cell(row, name);
    snprintf(cell->literal, sizeof cell->literal, "%s", value ? "true" : "false");
}

static void write_json(FILE *out, const struct row *row)
{
    char before = '{';
    for (const struct cell *cell = row->cells; cell < row->cells + row->count; cell++) {
        if (!cell->text && !*cell->literal)
            continue;
        fprintf(out, "%c\"%s\":%s", before, cell->name, cell->literal);
        before = ',';
        json_t *text = cell->text ? json_text(cell->text) : NULL;
        if (text)
            json_dumpf(text, out, JSON_ENCODE_ANY);
        json_decref(text);
    }
    fputs("}\n", out);
}

/* A spreadsheet runs a cell that begins like a formula, quoted or not, unless an apostrophe comes first. */
static void write_csv_text(FILE *out, const char *bytes)
{
    const struct text text = text_decode(bytes, strlen(bytes));
    const char *at = text.utf8 ? text.utf8 : "";
    const char first = at[strspn(at, " \t\r\n")];
    const bool formula = first && strchr("=+-@", first);
    const bool quoted = formula || strpbrk(at, "\",; \t\r\n");
    fputs(formula ? "\"'" : quoted ? "\"" : "", out);
    for (; *at; at++) {
        if (*at == '"')
            fputc('"', out);
        fputc(*at, out);
    }
    fputs(quoted ? "\"" : "", out);
    free(text.utf8);
}

static void write_csv(FILE *out, const struct row *row)
{
    for (int i = 0; i < row->count; i++) {
        fputs(row->cells[i].literal, out);
        if (row->cells[i].text)
            write_csv_text(out, row->cells[i].text);
        fputc(i + 1 < row->count ? ',' : '\n', out);
    }
}

void row_write_header(FILE *out, enum row_format format, const struct row *row)
{
    for (int i = 0; format == ROW_CSV && i < row->count; i++)
        fprintf(out, "%s%c", row->cells[i].name, i + 1 < row->count ? ',' : '\n');
}

void row_write(FILE *out, enum row_format format, const struct row *row)
{
    (format == ROW_CSV ? write_csv : write_json)(out, row);
}
