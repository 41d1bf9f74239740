/* The numbers in a column of a text table, and the decimal mark that they are written with. */
#include "read/text/text_table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/string/append.h"
#include "base/string/word_list.h"
#include "read/text/qdp.h"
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
    bool points = false, commas = false;

    for (size_t c = 0; (own == '?' || !own) && c < text->ncolumns; c++) {
        char other = 0;

        if (tf_column_has_numbers(&text->column[c]))
            other = column_decimal(text, c, text->nrows < 200 ? text->nrows : 200, &unused);
        points |= other == '.';
        commas |= other == ',';
    }
    if (own == '.' || own == ',') {
        text->decimal[column] = own;
    } else if (points != commas) {
        text->decimal[column] = commas ? ',' : '.';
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

/* ASAS-SN grades each point G or B, which become flags of 0 and 1. */
static tf_field_kind parse_grade(tf_span field, double *flag)
{
    char word[8];

    tf_span_copy(tf_span_unquote(field), word, sizeof word);
    *flag = tf_word_in(TF_BAD_GRADES, word);
    return *flag || tf_word_in(TF_GOOD_GRADES, word) ? TF_FIELD_TRUTH : TF_FIELD_TEXT;
}

static tf_status parse_cell(tf_text_table *text, size_t row, size_t column, double *value,
                            tf_error *err)
{
    const tf_column_info *about = &text->column[column];
    tf_span field = tf_text_table_field(text, row, column);
    tf_field_kind kind = tf_field_parse(field, text->decimal[column], value);

    if (kind == TF_FIELD_TEXT && strcmp(about->name.key, "quality") == 0)
        kind = parse_grade(field, value);
    if (text->dialect.delimiter == TF_QDP && tf_qdp_is_missing(field)) {
        *value = NAN;
        return TF_OK;
    }
    bool stray = about->numeric && kind != TF_FIELD_MISSING &&
                 (kind == TF_FIELD_TRUTH || (kind == TF_FIELD_DATE) != about->dates);
    if (kind == TF_FIELD_TEXT || stray)
        return bad_field(text, row, column,
                         about->dates
                             ? "is not a date that can be read; write it as YYYY-MM-DDThh:mm:ss"
                             : "is not a number like the others; correct it, write nan, or start "
                               "the line with #",
                         err);
    if (kind == TF_FIELD_DATE && isnan(*value))
        return bad_field(
            text, row, column,
            "is in a form that may put the day or the month first; save the dates as YYYY-MM-DD",
            err);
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
