#include "read/text/text_table.h"

#include <math.h>
#include <stdlib.h>

#include "base/array.h"
#include "base/string/append.h"

#include "table/common/field.h"

/* '.' or ',' if the field is a number with only that decimal mark; '?' if it is one with either,
 * as 1,234 is; 0 if the mark makes no difference. */
static char decimal_shown(tf_span field)
{
    double value;

    if (!tf_span_find(field, ',') && !tf_span_find(field, '.'))
        return 0;
    tf_field_kind point = tf_field_parse(field, '.', &value);
    tf_field_kind comma = tf_field_parse(field, ',', &value);
    if (point == comma)
        return point == TF_FIELD_NUMBER || point == TF_FIELD_LIMIT ? '?' : 0;
    return point == TF_FIELD_TEXT ? ',' : '.';
}

/* The first mark that a column shows for certain, or else '?' or 0 with the first ambiguous row. */
static char column_decimal(tf_text_table *text, size_t column, size_t nrows, size_t *ambiguous)
{
    char mark = 0;

    for (size_t row = 0; row < nrows; row++) {
        char shown = decimal_shown(tf_text_table_field(text, row, column));

        if (shown && shown != '?')
            return shown;
        if (shown && !mark)
            mark = shown, *ambiguous = row;
    }
    return mark;
}

static tf_status bad_field(tf_text_table *text, size_t row, size_t column, const char *problem,
                           tf_error *err)
{
    char value[41];

    tf_span_copy(tf_span_unquote(tf_text_table_field(text, row, column)), value, sizeof value);
    return tf_error_set(err, TF_EDATA, "line %zu, column %zu: \"%s\" %s",
                        tf_line_number(text->bytes, text->bytes + text->row[row]), column + 1,
                        value, problem);
}

/* A column whose decimal mark is ambiguous follows the other columns. Their first 200 rows are
 * enough to show theirs, and bound the cost in a wide table. */
static tf_status choose_decimal(tf_text_table *text, size_t column, tf_error *err)
{
    size_t ambiguous = 0, unused;
    char own = column_decimal(text, column, text->nrows, &ambiguous);

    for (size_t c = 0; (own == '?' || !own) && !text->marks_known && c < text->ncolumns; c++) {
        char other = 0;

        if (tf_column_has_numbers(&text->column[c]))
            other = column_decimal(text, c, text->nrows < 200 ? text->nrows : 200, &unused);
        text->points |= other == '.';
        text->commas |= other == ',';
        text->marks_known = c + 1 == text->ncolumns;
    }
    if (own == '.' || own == ',') {
        text->decimal[column] = own;
    } else if (text->points != text->commas) {
        text->decimal[column] = text->commas ? ',' : '.';
    } else if (!own || !tf_span_find(tf_text_table_field(text, ambiguous, column), ',')) {
        text->decimal[column] = '.';
        if (own && text->dialect.delimiter == ';')
            tf_note(&text->notes,
                    "the points in column %zu are taken as decimal points; if they separate "
                    "thousands, save the file without them",
                    column + 1);
    } else if (text->dialect.delimiter == ';') {
        text->decimal[column] = ',';
    } else {
        return bad_field(text, ambiguous, column,
                         "may have a decimal comma or a separator of thousands; save the file "
                         "with decimal points and no separators",
                         err);
    }
    return TF_OK;
}

static tf_status parse_cell(tf_text_table *text, size_t row, size_t column, double *value,
                            tf_error *err)
{
    const tf_span field = tf_text_table_field(text, row, column);
    const char *problem =
        tf_column_parse(&text->column[column], field, text->decimal[column], value);

    if (text->dialect.delimiter == TF_QDP && tf_qdp_is_missing(field))
        *value = NAN;
    else if (problem)
        return bad_field(text, row, column, problem, err);
    return TF_OK;
}

tf_status tf_text_table_values(tf_text_table *text, size_t column, const double **values,
                               tf_error *err)
{
    *values = text->values[column];
    if (*values)
        return TF_OK;
    double *parsed = malloc(text->nrows * sizeof *parsed);
    tf_status status = parsed ? choose_decimal(text, column, err) : tf_no_memory(err);

    for (size_t row = 0; status == TF_OK && row < text->nrows; row++)
        status = parse_cell(text, row, column, &parsed[row], err);
    if (status == TF_OK)
        *values = text->values[column] = parsed;
    else
        free(parsed);
    return status;
}

static tf_status give_values(const tf_source *column, const double **values, tf_error *err)
{
    return tf_text_table_values(column->owner, (size_t)column->column - 1, values, err);
}

static tf_status give_word(const tf_source *column, int64_t row, char *text, tf_error *err)
{
    (void)err;
    tf_field_copy(tf_text_table_field(column->owner, (size_t)row - 1, (size_t)column->column - 1),
                  text);
    return TF_OK;
}

tf_table tf_text_table_view(tf_text_table *text)
{
    static const tf_provider TEXT = {.word = give_word, .values = give_values};

    return (tf_table){.ncolumns = (int)text->ncolumns,
                      .column = text->column,
                      .nrows = (int64_t)text->nrows,
                      .origin = {.store = TF_STORAGE_TEXT, .provider = &TEXT, .owner = text},
                      .blocks = &text->blocks,
                      .x_first = text->dialect.delimiter == TF_QDP};
}

tf_status tf_text_table_add_row(tf_text_table *text, tf_span line, tf_error *err)
{
    if (!tf_array_reserve(&text->row, &text->room, text->nrows + 1, sizeof *text->row))
        return tf_no_memory(err);
    text->row[text->nrows++] = (uint32_t)(line.start - text->bytes);
    return TF_OK;
}

tf_span tf_text_table_field(tf_text_table *text, size_t row, size_t column)
{
    tf_span line = tf_line_continued(text->bytes + text->row[row], &text->dialect);

    if (tf_line_split(line, &text->dialect, column + 1, text->field) <= column)
        return (tf_span){line.end, line.end};
    return text->field[column];
}

void tf_text_table_free(tf_text_table *text)
{
    if (!text)
        return;
    for (size_t c = 0; text->values && c < text->ncolumns; c++)
        free(text->values[c]);
    free(text->values);
    free(text->decimal);
    free(text->column);
    free(text->row);
    free(text->dialect.extent);
    free(text->dialect.pieces);
    free(text->blocks.block);
    free(text->notes);
    free(text->bytes);
    free(text);
}
