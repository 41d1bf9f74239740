#include "read/text/layout.h"

#include <ctype.h>
#include <stdlib.h>

#include "base/file/text_file.h"
#include "base/string/append.h"
#include "read/text/block_labels.h"
#include "read/text/column_names.h"
#include "read/text/dialect.h"
#include "read/text/qdp.h"
#include "read/text/snana.h"

/* What a line has in the columns of numbers. */
typedef struct {
    size_t nfields, values, words, missing;
    bool starts_with_word;
} field_counts;

static bool is_skipped(tf_span line)
{
    return tf_line_is_blank(line) || tf_line_is_comment(line);
}

/* With `quick`, stops at the first field that shows the line to be data. */
static field_counts count_fields(tf_text_table *text, tf_span line, bool quick)
{
    field_counts count = {
        .nfields = tf_line_split(line, &text->dialect, TF_MAX_TEXT_COLUMNS + 1, text->field)};
    bool first = true;

    for (size_t c = 0; c < text->ncolumns && c < count.nfields; c++) {
        if (!tf_column_has_numbers(&text->column[c]))
            continue;
        tf_field_kind kind = tf_dialect_field_kind(text->field[c]);
        if (tf_field_is_value(kind))
            count.values++;
        else if (kind == TF_FIELD_MISSING)
            count.missing += tf_span_length(tf_span_unquote(text->field[c])) > 0;
        else
            count.words++, count.starts_with_word |= first;
        first = false;
        if (quick && count.values > 0)
            break;
    }
    return count;
}

/* The fields up to the last column of numbers. */
static size_t fields_needed(const tf_text_table *text)
{
    size_t needed = text->ncolumns;

    while (needed > 1 && !tf_column_has_numbers(&text->column[needed - 1]))
        needed--;
    return needed;
}

/* A last line such as END stops before this column. */
static size_t first_number(const tf_text_table *text)
{
    size_t c = 0;

    while (c + 1 < text->ncolumns && !tf_column_has_numbers(&text->column[c]))
        c++;
    return c;
}

/* Whether the row just split ends at a limit, and lacks only the error, which a limit does not
 * have. */
static bool stops_at_limit(const tf_text_table *text, size_t nfields)
{
    return nfields > 0 && nfields + 1 == text->ncolumns &&
           tf_dialect_field_kind(text->field[nfields - 1]) == TF_FIELD_LIMIT;
}

/* The first of the lines that lead without a break to a full row; NULL if there is none. */
static const char *find_data(tf_text_table *text)
{
    const char *start = NULL;
    size_t needed = fields_needed(text);

    for (tf_span line = tf_line_at(text->bytes); *line.start; line = tf_line_after(line)) {
        if (is_skipped(line) || (text->dialect.delimiter == TF_FIXED_WIDTH && *line.start == '|'))
            continue;
        field_counts count = count_fields(text, line, false);

        /* A row with a typing error is kept, so that it is reported and not taken for a title. */
        bool numeric = count.words ? count.values > count.words : count.values + count.missing > 0;
        bool enough = count.nfields >= needed || stops_at_limit(text, count.nfields);
        if (!enough || count.starts_with_word || !numeric) {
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
static bool is_uneven(const tf_text_table *text, tf_span line, size_t nfields, size_t needed)
{
    bool blanks = text->dialect.delimiter == TF_BLANKS;

    /* Spreadsheets leave out empty fields at the end of a row, but not the end of the line. */
    if (nfields < needed)
        return (blanks || !*line.end) && !stops_at_limit(text, nfields);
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

static void note_skipped(tf_text_table *text, const char *first, size_t count)
{
    char start[41];

    tf_span_copy(tf_line_at(first), start, sizeof start);
    tf_note(&text->notes, "skipped %zu line%s not part of the table, from line %zu: %s", count,
            count == 1 ? " that is" : "s that are", tf_line_number(text->bytes, first), start);
}

static tf_status uneven_row(tf_text_table *text, const char *start, tf_error *err)
{
    tf_span line = tf_line_at(start);
    size_t nfields = tf_line_split(line, &text->dialect, TF_MAX_TEXT_COLUMNS, text->field);

    return tf_error_set(err, TF_EDATA, "line %zu has %zu field%s where the others have %zu; %s",
                        tf_line_number(text->bytes, start), nfields, nfields == 1 ? "" : "s",
                        text->ncolumns,
                        !*line.end && nfields < text->ncolumns
                            ? "the file seems truncated"
                            : "correct it (nan marks a missing value) or start it with #");
}

static tf_status find_rows(tf_text_table *text, const char *data, tf_error *err)
{
    const char *uneven = NULL, *skipped = NULL;
    size_t nskipped = 0, ncertain = 0, needed = fields_needed(text);

    for (tf_span line = tf_line_at(data); *line.start; line = tf_line_after(line)) {
        if (is_skipped(line))
            continue;
        field_counts count = count_fields(text, line, true);
        if (count.values == 0 && count.words > 0) {
            if (!tf_block_label_read(line, &(tf_row_block){0}))
                skipped = nskipped++ ? skipped : line.start;
            continue;
        }
        if (tf_text_table_add_row(text, line, err) != TF_OK)
            return TF_ENOMEM;
        if (!uneven && is_uneven(text, line, count.nfields, needed))
            uneven = line.start;
        if (!count.starts_with_word && count.nfields > first_number(text))
            ncertain = text->nrows;
    }
    if (ncertain == 0)
        return tf_error_set(err, TF_EDATA, "has no rows of numbers");
    if (uneven && uneven <= text->bytes + text->row[ncertain - 1])
        return uneven_row(text, uneven, err);
    if (skipped)
        note_skipped(text, skipped, nskipped);
    if (ncertain < text->nrows) /* such as totals */
        note_skipped(text, text->bytes + text->row[ncertain], text->nrows - ncertain);
    text->nrows = ncertain;
    return TF_OK;
}

/* Whether a line above the data has numbers, and starts with a digit or adjoins the data. */
static bool may_be_row(tf_text_table *text, tf_span line, const char *data)
{
    if (is_skipped(line))
        return false;
    field_counts count = count_fields(text, line, false);
    tf_span first = tf_span_unquote(text->field[0]);
    const char *title = text->column[0].title;

    if (count.values == 0 || (*title && tf_span_starts(first, title)))
        return false;
    return isdigit((unsigned char)*first.start) ||
           (count.nfields >= text->ncolumns && tf_line_after(line).start == data);
}

/* Such lines may be damaged rows, so a warning says that they were skipped. */
static void note_numbers_above(tf_text_table *text, const char *data)
{
    const char *first = NULL;
    size_t count = 0;

    for (tf_span line = tf_line_at(text->bytes); line.start < data; line = tf_line_after(line))
        if (may_be_row(text, line, data))
            first = count++ ? first : line.start;
    if (first)
        note_skipped(text, first, count);
}

/* An unnamed first column such as 12:30:00 or 1/2/20 is x, even though it cannot be read. To skip
 * it would make y into x. */
static void mark_unreadable_times(tf_text_table *text)
{
    tf_column_info *column = &text->column[0];
    tf_span first = tf_span_unquote(tf_text_table_field(text, 0, 0));

    if (!column->title[0] && !column->numeric && isdigit((unsigned char)*first.start) &&
        (tf_span_find(first, ':') || tf_span_find(first, '/')))
        column->numeric = column->dates = true;
}

static tf_status lay_out_plain(tf_text_table *text, tf_error *err)
{
    const char *data;
    tf_status status = tf_column_names_read_cds(text, &data, err);

    if (status == TF_OK && !data) {
        status = tf_dialect_find(text, err);
        if (status != TF_OK)
            return status;
        data = find_data(text);
        if (!data)
            return tf_error_set(err, TF_EDATA, "is neither FITS nor a table of numbers");
        tf_column_names_read(text, data);
        note_numbers_above(text, data);
    }
    if (status != TF_OK)
        return status;
    status = find_rows(text, data, err);
    return status == TF_OK ? tf_block_labels_find(text, err) : status;
}

static tf_status lay_out(tf_text_table *text, tf_error *err)
{
    tf_status status = tf_qdp_is(text)     ? tf_qdp_lay_out(text, err)
                       : tf_snana_is(text) ? tf_snana_lay_out(text, err)
                                           : lay_out_plain(text, err);

    if (status != TF_OK)
        return status;
    text->values = calloc(text->ncolumns, sizeof *text->values);
    text->decimal = calloc(text->ncolumns, 1);
    return text->values && text->decimal ? TF_OK : tf_no_memory(err);
}

tf_status tf_text_table_parse(char *bytes, size_t size, tf_text_table **text, tf_error *err)
{
    *text = calloc(1, sizeof **text);
    if (!*text) {
        free(bytes);
        return tf_no_memory(err);
    }
    (*text)->bytes = bytes;
    (*text)->size = size;
    tf_status status = tf_text_file_decode(&(*text)->bytes, &(*text)->size, err);
    if (status == TF_OK)
        status = lay_out(*text, err);
    if (status == TF_OK)
        mark_unreadable_times(*text);
    if (status != TF_OK) {
        tf_text_table_free(*text);
        *text = NULL;
    }
    return status;
}
