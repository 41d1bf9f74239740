#include "read/text/qdp.h"

#include <stdlib.h>
#include <string.h>

#include "base/string/append.h"
#include "base/string/number.h"
#include "read/text/column_names.h"
#include "read/text/dialect.h"

static const tf_dialect QDP = {.delimiter = TF_QDP};

typedef struct {
    unsigned char nerrors[TF_MAX_TEXT_COLUMNS + 1]; /* of each vector, from 1 */
    tf_span names;                                  /* a comment that names every column */
    char title[TF_TEXT_SIZE];                       /* of the next block */
    size_t nblocks;
    bool ended; /* the present block has had its line of NO */
} qdp_reader;

static bool is_row(tf_span line)
{
    tf_span first;

    return tf_line_split(line, &QDP, 1, &first) == 1 &&
           (tf_qdp_is_missing(first) || tf_dialect_field_kind(first) == TF_FIELD_NUMBER ||
            tf_span_starts(first, "nan"));
}

/* How many errors a line gives to the vectors that it lists: 1, 2, or 0 for any other line. QDP's
 * commands may be abbreviated. */
static int errors_given(tf_span line)
{
    tf_span word[2];

    if (tf_line_split(line, &QDP, 2, word) < 2 || tf_span_length(word[0]) > 4 ||
        !tf_span_starts(word[0], "rea") || tf_span_length(word[1]) > 4)
        return 0;
    return tf_span_starts(word[1], "se") ? 1 : tf_span_starts(word[1], "te") ? 2 : 0;
}

bool tf_qdp_is(const tf_text_table *text)
{
    for (tf_span line = tf_line_at(text->bytes); *line.start && !is_row(line);
         line = tf_line_after(line))
        if (errors_given(line))
            return true;
    return false;
}

static tf_status read_command(tf_text_table *text, tf_span line, qdp_reader *reader, tf_error *err)
{
    const int nerrors = errors_given(line);
    const size_t count = nerrors ? tf_line_split(line, &QDP, TF_MAX_TEXT_COLUMNS, text->field) : 0;

    for (size_t i = 2; i < count; i++) {
        char word[TF_TEXT_SIZE];

        tf_span_copy(text->field[i], word, sizeof word);
        const int vector = tf_number_integer(word);
        if (vector < 1 || vector > TF_MAX_TEXT_COLUMNS ||
            (text->nrows > 0 && reader->nerrors[vector] != nerrors))
            return tf_error_set(err, TF_EDATA,
                                "line %zu: READ must list the numbers of vectors, the same ones "
                                "throughout the file",
                                tf_line_number(text->bytes, line.start));
        reader->nerrors[vector] = (unsigned char)nerrors;
    }
    return TF_OK;
}

/* A comment with two known names may name the columns; a short one, such as "PC", names a block. */
static void read_comment(tf_text_table *text, tf_span line, qdp_reader *reader)
{
    const tf_span words = tf_line_uncomment(line);
    const size_t count = tf_line_split(words, &QDP, TF_MAX_TEXT_COLUMNS, text->field);
    int known = 0;

    for (size_t i = 0; i < count; i++) {
        tf_column_info column = {0};

        tf_column_set_title(&column, text->field[i]);
        known += tf_name_is_known(&column.name);
    }
    if (known >= 2 && text->nrows == 0)
        reader->names = words;
    else if (known < 2 && count > 0 && count <= 4 && reader->ended)
        tf_span_copy(words, reader->title, TF_TEXT_SIZE);
}

static tf_status start_block(tf_text_table *text, qdp_reader *reader, tf_error *err)
{
    tf_row_block block = {.first = (int64_t)text->nrows};

    tf_append(block.object, TF_TEXT_SIZE, "%zu", ++reader->nblocks);
    if (reader->title[0])
        tf_append(block.object, TF_TEXT_SIZE, " (%s)", reader->title);
    reader->title[0] = '\0';
    reader->ended = false;
    return tf_row_blocks_add(&text->blocks, &block, err);
}

static tf_status read_row(tf_text_table *text, tf_span line, qdp_reader *reader, tf_error *err)
{
    const size_t count = tf_line_split(line, &QDP, TF_MAX_TEXT_COLUMNS, text->field);

    if (tf_qdp_is_missing(text->field[0])) {
        reader->ended = true;
        return TF_OK;
    }
    if (text->nrows == 0)
        text->ncolumns = count;
    if (count != text->ncolumns)
        return tf_error_set(err, TF_EDATA,
                            "line %zu has %zu fields where the others have %zu; correct it (NO "
                            "marks a missing value) or start it with !",
                            tf_line_number(text->bytes, line.start), count, text->ncolumns);
    tf_status status = reader->ended ? start_block(text, reader, err) : TF_OK;
    return status == TF_OK ? tf_text_table_add_row(text, line, err) : status;
}

/* The vectors with errors are the series, or else all but x. */
static tf_status make_columns(tf_text_table *text, const qdp_reader *reader, tf_error *err)
{
    tf_column_info *column = text->column = calloc(text->ncolumns, sizeof *column);
    const bool any = memchr(reader->nerrors + 2, 1, TF_MAX_TEXT_COLUMNS - 1) ||
                     memchr(reader->nerrors + 2, 2, TF_MAX_TEXT_COLUMNS - 1);

    if (!column)
        return tf_no_memory(err);
    for (size_t c = 0; c < text->ncolumns; c++)
        column[c] = (tf_column_info){.numeric = true, .repeat = 1, .length = 1};
    for (size_t c = 0, vector = 1; c < text->ncolumns; c += 1U + reader->nerrors[vector++]) {
        const size_t nerrors = reader->nerrors[vector];

        if (c + nerrors >= text->ncolumns)
            return tf_error_set(err, TF_EDATA,
                                "its rows lack the errors that READ gives to vector %zu; correct "
                                "that line",
                                vector);
        column[c].is_series = vector > 1 && (nerrors > 0 || !any);
        for (size_t i = 1; i <= nerrors; i++)
            column[c + i].error_of = (int)c + 1;
        if (nerrors == 2) {
            column[c + 1].lower = (int)c + 3;
            column[c + 2].is_lower = true;
        }
    }
    if (reader->names.start &&
        tf_line_split(reader->names, &QDP, TF_MAX_TEXT_COLUMNS, text->field) == text->ncolumns)
        for (size_t c = 0; c < text->ncolumns; c++)
            tf_column_set_title(&column[c], text->field[c]);
    return TF_OK;
}

tf_status tf_qdp_lay_out(tf_text_table *text, tf_error *err)
{
    qdp_reader reader = {.ended = true};
    tf_status status = TF_OK;

    text->dialect = QDP;
    text->blocks.title = "block";
    for (tf_span line = tf_line_at(text->bytes); status == TF_OK && *line.start;
         line = tf_line_after(line)) {
        const tf_span own = tf_span_trim(line);

        line = tf_line_continued(line.start, &QDP);
        if (tf_line_is_comment(line))
            read_comment(text, line, &reader);
        else if (is_row(line) || (own.start < own.end && strchr("0123456789", *own.start)))
            status = read_row(text, line, &reader, err);
        else
            status = read_command(text, line, &reader, err);
    }
    if (status == TF_OK && text->nrows == 0)
        return tf_error_set(err, TF_EDATA, "has no rows of numbers");
    return status == TF_OK ? make_columns(text, &reader, err) : status;
}
