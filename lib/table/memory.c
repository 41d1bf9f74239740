#include "table/memory.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/array.h"
#include "table/choose/table.h"
#include "table/common/field.h"
#include "table/conventions/medium.h"
#include "table/conventions/references.h"

typedef struct {
    const double *numbers;
    const char *const *text;
    double *parsed;  /* the text's values */
    int64_t bad_row; /* from 1: the first whose text has no value; or 0 */
} cells;

typedef struct {
    tf_table table;
    tf_header header;
    size_t column_room, cell_room;
    cells *cells; /* [table.ncolumns] */
} memory_table;

static tf_span text_at(const cells *own, int64_t row)
{
    return tf_span_trim(tf_span_of(own->text[row] ? own->text[row] : ""));
}

static tf_status give_word(const tf_source *column, int64_t row, char *text, tf_error *err)
{
    const memory_table *own = column->owner;
    const cells *at = &own->cells[column->column - 1];

    (void)err;
    if (at->text)
        tf_span_copy(text_at(at, row - 1), text, TF_TEXT_SIZE);
    else
        snprintf(text, TF_TEXT_SIZE, "%.15g",
                 at->numbers[(row - 1) * own->table.column[column->column - 1].repeat]);
    return TF_OK;
}

static tf_status give_values(const tf_source *column, const double **values, tf_error *err)
{
    const memory_table *own = column->owner;
    const cells *at = &own->cells[column->column - 1];
    const tf_column_info *about = &own->table.column[column->column - 1];

    *values = at->text ? at->parsed : at->numbers;
    if (!at->text || !at->bad_row)
        return TF_OK;
    return tf_error_set(err, TF_EDATA, "row %" PRId64 " of %s: \"%.40s\" %s", at->bad_row,
                        about->title, at->text[at->bad_row - 1],
                        tf_column_parse(about, text_at(at, at->bad_row - 1), '.', &(double){0}));
}

tf_status tf_table_new(size_t nrows, tf_table **table, tf_error *err)
{
    static const tf_provider MEMORY = {.word = give_word, .values = give_values};
    memory_table *own = calloc(1, sizeof *own);

    *table = (tf_table *)own;
    if (!own)
        return tf_no_memory(err);
    own->table =
        (tf_table){.nrows = (int64_t)nrows,
                   .origin = {.store = TF_STORAGE_TABLE, .provider = &MEMORY, .owner = own},
                   .header = &own->header};
    return TF_OK;
}

/* As in a file of text, a column holds what most of its cells do. */
static void parse_text(int64_t nrows, tf_column_info *about, cells *own)
{
    int64_t count[TF_FIELD_TRUTH + 1] = {0};

    for (int64_t row = 0; row < nrows; row++)
        count[tf_field_parse(text_at(own, row), '.', &own->parsed[row])]++;

    const int64_t numbers = count[TF_FIELD_NUMBER] + count[TF_FIELD_LIMIT];
    about->empty = count[TF_FIELD_MISSING] == nrows;
    about->numeric = numbers + count[TF_FIELD_DATE] >= count[TF_FIELD_TEXT] + count[TF_FIELD_TRUTH];
    about->dates = about->numeric && count[TF_FIELD_DATE] > numbers;
    for (int64_t row = 0; row < nrows && !own->bad_row; row++)
        if (tf_column_parse(about, text_at(own, row), '.', &own->parsed[row]))
            own->bad_row = row + 1;
}

tf_status tf_memory_add(tf_table *table, const tf_column_info *about, const double *numbers,
                        const char *const *text, tf_error *err)
{
    memory_table *own = (memory_table *)table;
    const size_t c = (size_t)table->ncolumns;
    cells added = {.numbers = numbers, .text = numbers ? NULL : text};

    if (c == TF_MAX_TEXT_COLUMNS)
        return tf_error_set(err, TF_EDATA, "a table has more than the limit of %d columns",
                            TF_MAX_TEXT_COLUMNS);
    if (!tf_array_reserve(&table->column, &own->column_room, c + 1, sizeof *about) ||
        !tf_array_reserve(&own->cells, &own->cell_room, c + 1, sizeof added) ||
        (added.text && !(added.parsed = tf_array_new((size_t)table->nrows + 1, sizeof(double)))))
        return tf_no_memory(err);

    tf_column_info *column = &table->column[c];
    *column = *about;
    column->numeric = true;
    column->name = tf_name_parse(column->title);
    if (!column->unit[0])
        memcpy(column->unit, column->name.unit, TF_TEXT_SIZE);
    if (added.text)
        parse_text(table->nrows, column, &added);
    own->cells[table->ncolumns++] = added;
    return tf_table_add_keywords(
        table, (tf_parameter[]){{tf_key("TTYPE%zu", c + 1).text, .text = column->title}, {0}}, err);
}

tf_status tf_table_add_keywords(tf_table *table, const tf_parameter *keywords, tf_error *err)
{
    tf_header *header = &((memory_table *)table)->header;

    for (const tf_parameter *key = keywords; key && key->name; key++) {
        char card[TF_TEXT_SIZE], value[TF_CARD_LENGTH - 11];

        tf_span_copy(tf_span_of(key->text ? key->text : ""), value, sizeof value);
        value[strcspn(value, "'")] = '\0';
        if (key->text)
            snprintf(card, sizeof card, "%-8.8s= '%s'", key->name, value);
        else
            snprintf(card, sizeof card, "%-8.8s= %.17G", key->name, key->number);
        if (strlen(key->name) <= 8 && (key->text || isfinite(key->number)))
            tf_header_add(header, card);
    }
    return header->failed ? tf_no_memory(err) : TF_OK;
}

void tf_table_free(tf_table *table)
{
    memory_table *own = (memory_table *)table;

    if (!own)
        return;
    for (int c = 0; c < table->ncolumns; c++)
        free(own->cells[c].parsed);
    free(own->cells);
    free(table->column);
    tf_header_free(&own->header);
    free(own);
}

static tf_status complete(tf_input *input, const tf_group *group, tf_series *series, tf_error *err)
{
    const memory_table *own = group->array[TF_ROLE_Y].owner;
    const int x = group->array[TF_ROLE_X].column;

    (void)input, (void)err;
    tf_references_read(&own->header, series);
    if (group->x_kind != TF_X_TIME)
        series->medium =
            tf_medium_of(&own->header, x ? own->table.column[x - 1].utype : "", series);
    return TF_OK;
}

tf_status tf_memory_open(tf_table *table, const tf_read_options *options, tf_input **input,
                         tf_error *err)
{
    tf_confidence confidence;

    *input = calloc(1, sizeof **input);
    if (!*input)
        return tf_no_memory(err);
    (*input)->complete = complete;

    tf_status status = tf_read_request_parse(options, &(*input)->plan.request, err);
    if (status == TF_OK)
        status = tf_plan_table(&(*input)->plan, table, &confidence, err);
    if (status == TF_OK)
        status = tf_input_list(*input, err);
    if (status != TF_OK) {
        tf_input_close(*input);
        *input = NULL;
    }
    return status;
}
