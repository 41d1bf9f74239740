#include "rewrite/text_copy.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/string/number.h"

typedef struct {
    bool given;
    double value;
} cell;

struct tf_text_copy {
    tf_text_table *text;
    bool unitless;
    const char *history;
    const char *written; /* how far the text has been written */
    cell *column[];      /* [ncolumns] each NULL or [nrows] */
};

tf_text_copy *tf_text_copy_new(tf_text_table *text, bool unitless, const char *history)
{
    tf_text_copy *copy = calloc(1, sizeof *copy + text->ncolumns * sizeof(cell *));

    if (copy) {
        copy->text = text;
        copy->unitless = unitless;
        copy->history = history;
    }
    return copy;
}

tf_status tf_text_copy_put(tf_text_copy *copy, const tf_series *series, tf_role role,
                           const double *values, tf_error *err)
{
    const tf_layout *layout = &series->layout;
    cell **column = &copy->column[(role == TF_ROLE_Y ? layout->y : layout->error).column - 1];

    if (!*column && !(*column = calloc(copy->text->nrows, sizeof **column)))
        return tf_no_memory(err);
    for (size_t i = 0; i < series->n; i++)
        (*column)[layout->rows ? (size_t)layout->rows[i] : i] = (cell){true, values[i]};
    return TF_OK;
}

tf_status tf_text_copy_scale(tf_text_copy *copy, const tf_series *series,
                             const tf_other_error *error, const double *factor, tf_error *err)
{
    cell **column = &copy->column[error->column - 1];

    if (!*column && !(*column = calloc(copy->text->nrows, sizeof **column)))
        return tf_no_memory(err);
    for (size_t i = 0; i < series->n; i++) {
        const size_t row = series->layout.rows ? (size_t)series->layout.rows[i] : i;

        (*column)[row] = (cell){isfinite(error->values[row]) != 0,
                                tf_other_error_scaled(error, error->values[row], factor[i])};
    }
    return TF_OK;
}

static void replace(tf_text_copy *copy, FILE *out, tf_span old, const char *new_text)
{
    fwrite(copy->written, 1, (size_t)(old.start - copy->written), out);
    fputs(new_text, out);
    copy->written = old.end;
}

/* The edit to a changed column's name or unit that comes next in the file; its span is NULL if
 * none. */
static tf_edit next_edit(const tf_text_copy *copy)
{
    tf_edit next = {0};

    for (size_t c = 0; c < copy->text->ncolumns; c++) {
        const tf_column_info *column = &copy->text->column[c];
        const tf_edit edits[] = {column->make_real, column->drop_unit};

        for (int i = 0; copy->column[c] && i < 1 + copy->unitless; i++)
            if (edits[i].span.start && edits[i].span.start >= copy->written &&
                (!next.span.start || edits[i].span.start < next.span.start))
                next = edits[i];
    }
    return next;
}

/* The fewest digits that read back exactly, or the most that fit a width that is not 0. */
static void format_number(double value, size_t width, char *text, size_t size)
{
    int digits = tf_number_digits(value), length;

    do
        length = snprintf(text, size, "%*.*g", (int)width, digits, isnan(value) ? NAN : value);
    while (width > 0 && (size_t)length > width && --digits > 0);
    if (width > 0 && (isnan(value) || strlen(text) > width))
        snprintf(text, size, "%*s", (int)width, "");
}

static void write_cell(tf_text_copy *copy, FILE *out, size_t row, size_t column)
{
    tf_text_table *text = copy->text;
    tf_span field = tf_text_table_field(text, row, column);
    bool fixed = text->dialect.delimiter == TF_FIXED_WIDTH;
    double value = copy->column[column][row].value;
    char number[TF_TEXT_SIZE];

    /* A field that is empty, or that its row lacks, stays so. */
    if (tf_span_length(tf_span_trim(field)) == 0 &&
        (!isfinite(value) || text->column[column].error_of || !*field.end ||
         strchr("\r\n", *field.end)))
        return;
    format_number(value, fixed ? tf_span_length(field) : 0, number, sizeof number);
    char *point = strchr(number, '.');
    if (point && text->dialect.delimiter != ',')
        *point = text->decimal[column];
    replace(copy, out, fixed ? field : tf_span_trim(field), number);
}

/* Only where comments are in use already, since many readers of CSV take them for data; and last,
 * since some take the first or the last comment of a header for the columns' names. */
static void write_history(const tf_text_copy *copy, FILE *out)
{
    const tf_text_table *text = copy->text;

    if (!copy->history || text->bytes[0] != '#')
        return;
    if (text->bytes[text->size - 1] != '\n')
        fputc('\n', out);
    for (const char *line = copy->history; *line; line += *line == '\n') {
        const size_t length = strcspn(line, "\n");

        fprintf(out, "# %.*s\n", (int)length, line);
        line += length;
    }
}

void tf_text_copy_write(tf_text_copy *copy, FILE *out)
{
    tf_text_table *text = copy->text;

    copy->written = text->bytes;
    for (tf_edit edit = next_edit(copy); edit.span.start; edit = next_edit(copy))
        replace(copy, out, edit.span, edit.text);
    for (size_t row = 0; row < text->nrows; row++)
        for (size_t c = 0; c < text->ncolumns; c++)
            if (copy->column[c] && copy->column[c][row].given &&
                tf_text_table_field(text, row, c).start >= copy->written)
                write_cell(copy, out, row, c);
    replace(copy, out, tf_span_of(text->bytes + text->size), "");
    write_history(copy, out);
}

void tf_text_copy_free(tf_text_copy *copy)
{
    for (size_t c = 0; copy && c < copy->text->ncolumns; c++)
        free(copy->column[c]);
    free(copy);
}
