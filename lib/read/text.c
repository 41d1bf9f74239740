#include "read/text.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "read/decode.h"
#include "read/dialect.h"
#include "read/heading.h"

/* What a line has in the columns of numbers. */
typedef struct {
    size_t nfields, values, words, missing;
    bool starts_with_word;
} census;

static bool holds_numbers(const tf_column *column)
{
    return column->numeric && !column->empty;
}

static bool is_skipped(tf_span line)
{
    return tf_line_is_blank(line) || tf_line_is_comment(line);
}

/* With `quick`, stops at the first field that shows the line to be data. */
static census take_census(tf_text *text, tf_span line, bool quick)
{
    census count = {.nfields =
                        tf_line_split(line, &text->dialect, TF_MAX_TEXT_COLUMNS + 1, text->field)};
    bool first = true;

    for (size_t c = 0; c < text->ncolumns && c < count.nfields; c++) {
        if (!holds_numbers(&text->column[c]))
            continue;
        tf_field_kind kind = tf_dialect_field_kind(text->field[c]);
        if (tf_field_is_value(kind))
            count.values++;
        else if (kind == TF_FIELD_MISSING)
            count.missing += tf_span_length(tf_field_unquote(text->field[c])) > 0;
        else
            count.words++, count.starts_with_word |= first;
        first = false;
        if (quick && count.values > 0)
            break;
    }
    return count;
}

/* The fields up to the last column of numbers. */
static size_t fields_needed(const tf_text *text)
{
    size_t needed = text->ncolumns;

    while (needed > 1 && !holds_numbers(&text->column[needed - 1]))
        needed--;
    return needed;
}

/* The first of the lines that lead without a break to a full row; NULL if there is none. */
static const char *find_data(tf_text *text)
{
    const char *start = NULL;
    size_t needed = fields_needed(text);

    for (tf_span line = tf_line_at(text->bytes); *line.start; line = tf_line_after(line)) {
        if (is_skipped(line) || (text->dialect.delimiter == TF_FIXED_WIDTH && *line.start == '|'))
            continue;
        census count = take_census(text, line, false);

        /* A row with a slip in it is kept, so that the slip is reported, not taken for a title. */
        bool numeric = count.words ? count.values > count.words : count.values + count.missing > 0;
        if (count.nfields < needed || count.starts_with_word || !numeric) {
            start = NULL;
            continue;
        }
        if (!start)
            start = line.start;
        if (count.words == 0 && count.values + count.missing >= (needed > 1 ? 2 : 1))
            return start;
    }
    return NULL;
}

/* Whether a row's fields cannot be matched with the columns for certain. */
static bool is_uneven(const tf_text *text, tf_span line, size_t nfields, size_t needed)
{
    bool blanks = text->dialect.delimiter == TF_BLANKS;

    /* Spreadsheets leave out empty fields at the end of a row, but not the end of the line. */
    if (nfields < needed)
        return blanks || !*line.end;
    if (blanks && !text->column[text->ncolumns - 1].numeric)
        return false;
    for (size_t c = text->ncolumns; c < nfields; c++) {
        if (tf_field_is_value(tf_dialect_field_kind(text->field[c])))
            return true;
        if (blanks)
            break;
    }
    return false;
}

static void note_skipped(tf_text *text, const char *first, size_t count)
{
    char start[41];

    tf_span_copy(tf_line_at(first), start, sizeof start);
    tf_note(&text->notes, "passed over %zu line%s not part of the table, from line %zu: %s", count,
            count == 1 ? " that is" : "s that are", tf_line_number(text->bytes, first), start);
}

static tf_status uneven_row(tf_text *text, const char *start, tf_error *err)
{
    tf_span line = tf_line_at(start);
    size_t nfields = tf_line_split(line, &text->dialect, TF_MAX_TEXT_COLUMNS, text->field);

    return tf_error_set(err, TF_EDATA, "line %zu has %zu field%s where the others have %zu; %s",
                        tf_line_number(text->bytes, start), nfields, nfields == 1 ? "" : "s",
                        text->ncolumns,
                        !*line.end && nfields < text->ncolumns
                            ? "the file seems truncated"
                            : "mend it (nan marks a missing value) or start it with #");
}

static tf_status find_rows(tf_text *text, const char *data, tf_error *err)
{
    const char *uneven = NULL, *skipped = NULL;
    size_t nskipped = 0, nsure = 0, needed = fields_needed(text);

    for (tf_span line = tf_line_at(data); *line.start; line = tf_line_after(line)) {
        if (is_skipped(line))
            continue;
        census count = take_census(text, line, true);
        if (count.values == 0 && count.words > 0) {
            skipped = nskipped++ ? skipped : line.start;
            continue;
        }
        uint32_t *row = tf_grow(text->row, text->nrows, sizeof *row);
        if (!row)
            return tf_no_memory(err);
        text->row = row;
        row[text->nrows++] = (uint32_t)(line.start - text->bytes);
        if (!uneven && is_uneven(text, line, count.nfields, needed))
            uneven = line.start;
        if (!count.starts_with_word)
            nsure = text->nrows;
    }
    if (nsure == 0)
        return tf_error_set(err, TF_EDATA, "has no rows of numbers");
    if (uneven && uneven <= text->bytes + text->row[nsure - 1])
        return uneven_row(text, uneven, err);
    if (skipped)
        note_skipped(text, skipped, nskipped);
    if (nsure < text->nrows) /* such as totals */
        note_skipped(text, text->bytes + text->row[nsure], text->nrows - nsure);
    text->nrows = nsure;
    return TF_OK;
}

/* Whether a line above the data has numbers, and starts with a digit or adjoins the data. */
static bool may_be_row(tf_text *text, tf_span line, const char *data)
{
    if (is_skipped(line))
        return false;
    census count = take_census(text, line, false);
    tf_span first = tf_field_unquote(text->field[0]);
    const char *title = text->column[0].title;

    if (count.values == 0 || (*title && tf_span_starts(first, title)))
        return false;
    return isdigit((unsigned char)*first.start) ||
           (count.nfields >= text->ncolumns && tf_line_after(line).start == data);
}

/* Such lines may be damaged rows, so their loss is told. */
static void note_numbers_above(tf_text *text, const char *data)
{
    const char *first = NULL;
    size_t count = 0;

    for (tf_span line = tf_line_at(text->bytes); line.start < data; line = tf_line_after(line))
        if (may_be_row(text, line, data))
            first = count++ ? first : line.start;
    if (first)
        note_skipped(text, first, count);
}

static tf_status lay_out(tf_text *text, tf_error *err)
{
    const char *data;
    tf_status status = tf_heading_read_fixed(text, &data, err);

    if (status == TF_OK && !data) {
        status = tf_dialect_find(text, err);
        if (status != TF_OK)
            return status;
        data = find_data(text);
        if (!data)
            return tf_error_set(err, TF_EDATA, "is neither FITS nor a table of numbers");
        tf_heading_read(text, data);
        note_numbers_above(text, data);
    }
    if (status != TF_OK)
        return status;
    text->values = calloc(text->ncolumns, sizeof *text->values);
    text->decimal = calloc(text->ncolumns, 1);
    return text->values && text->decimal ? find_rows(text, data, err) : tf_no_memory(err);
}

tf_status tf_text_parse(char *bytes, size_t size, tf_text **text, tf_error *err)
{
    *text = calloc(1, sizeof **text);
    if (!*text) {
        free(bytes);
        return tf_no_memory(err);
    }
    (*text)->bytes = bytes;
    (*text)->size = size;
    tf_status status = tf_decode_text(&(*text)->bytes, &(*text)->size, err);
    if (status == TF_OK)
        status = lay_out(*text, err);
    if (status != TF_OK) {
        tf_text_free(*text);
        *text = NULL;
    }
    return status;
}

tf_span tf_text_field(tf_text *text, size_t row, size_t column)
{
    tf_span line = tf_line_at(text->bytes + text->row[row]);

    if (tf_line_split(line, &text->dialect, column + 1, text->field) <= column)
        return (tf_span){line.end, line.end};
    return text->field[column];
}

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

/* The first mark that a column shows for certain, or else '?' or 0 with the row that is unsure. */
static char column_decimal(tf_text *text, size_t column, size_t nrows, size_t *unsure)
{
    char mark = 0;

    for (size_t row = 0; row < nrows; row++) {
        char shown = decimal_shown(tf_text_field(text, row, column));

        if (shown && shown != '?')
            return shown;
        if (shown && !mark)
            mark = shown, *unsure = row;
    }
    return mark;
}

static tf_status bad_field(tf_text *text, size_t row, size_t column, const char *fault,
                           tf_error *err)
{
    char value[41];

    tf_span_copy(tf_field_unquote(tf_text_field(text, row, column)), value, sizeof value);
    return tf_error_set(err, TF_EDATA, "line %zu, column %zu: \"%s\" %s",
                        tf_line_number(text->bytes, text->bytes + text->row[row]), column + 1,
                        value, fault);
}

/* A column that leaves its decimal mark in doubt follows the others. */
static tf_status choose_decimal(tf_text *text, size_t column, tf_error *err)
{
    size_t unsure = 0, unused;
    char own = column_decimal(text, column, text->nrows, &unsure);
    bool points = false, commas = false;

    for (size_t c = 0; (own == '?' || !own) && c < text->ncolumns; c++) {
        char other = 0;

        if (holds_numbers(&text->column[c]))
            other = column_decimal(text, c, text->nrows < 200 ? text->nrows : 200, &unused);
        points |= other == '.';
        commas |= other == ',';
    }
    if (own == '.' || own == ',') {
        text->decimal[column] = own;
    } else if (points != commas) {
        text->decimal[column] = commas ? ',' : '.';
    } else if (!own || !tf_span_find(tf_text_field(text, unsure, column), ',')) {
        text->decimal[column] = '.';
        if (own && text->dialect.delimiter == ';')
            tf_note(&text->notes,
                    "the points in column %zu are taken as decimal points; if they separate "
                    "thousands, save the file without them",
                    column + 1);
    } else if (text->dialect.delimiter == ';') {
        text->decimal[column] = ',';
    } else {
        return bad_field(text, unsure, column,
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

    tf_span_copy(tf_field_unquote(field), word, sizeof word);
    *flag = tf_word_in("b bad", word);
    return *flag || tf_word_in("g good", word) ? TF_FIELD_TRUTH : TF_FIELD_TEXT;
}

static tf_status parse_cell(tf_text *text, size_t row, size_t column, double *value, tf_error *err)
{
    const tf_column *about = &text->column[column];
    tf_span field = tf_text_field(text, row, column);
    tf_field_kind kind = tf_field_parse(field, text->decimal[column], value);

    if (kind == TF_FIELD_TEXT && strcmp(about->name.key, "quality") == 0)
        kind = parse_grade(field, value);
    bool stray = about->numeric && kind != TF_FIELD_MISSING &&
                 (kind == TF_FIELD_TRUTH || (kind == TF_FIELD_DATE) != about->dates);
    if (kind == TF_FIELD_TEXT || stray)
        return bad_field(
            text, row, column,
            about->dates
                ? "is not a date like the others; mend it, or start the line with #"
                : "is not a number like the others; mend it, write nan, or start the line with #",
            err);
    if (kind == TF_FIELD_DATE && isnan(*value))
        return bad_field(
            text, row, column,
            "is in a form that may put the day or the month first; save the dates as YYYY-MM-DD",
            err);
    return TF_OK;
}

tf_status tf_text_numbers(tf_text *text, size_t column, const double **values, tf_error *err)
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

void tf_text_free(tf_text *text)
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
    free(text->notes);
    free(text->bytes);
    free(text);
}
