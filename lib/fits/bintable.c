#include "fits/bintable.h"

#include <math.h>
#include <stdlib.h>

#include "fits/hdu_write.h"
#include "fits/header_put.h"

enum { BUFFER = 1 << 16 };

static const struct {
    char code;
    size_t width;
} stored_as[] = {[TF_COLUMN_REAL] = {'D', 8},
                 [TF_COLUMN_NUMBER] = {'J', 4},
                 [TF_COLUMN_COUNT] = {'J', 4},
                 [TF_COLUMN_FLAG] = {'L', 1},
                 [TF_COLUMN_BYTES] = {'B', TF_BYTES_WIDTH},
                 [TF_COLUMN_TEXT] = {'A', TF_TEXT_WIDTH}};

typedef struct {
    const char *name;
    tf_column_type type;
    size_t offset; /* in a spooled row, where text has its full width */
    size_t width;  /* in a written row */
    char unit[TF_TEXT_WIDTH];
} field;

struct tf_bintable {
    const char *extname;
    size_t nfields, spooled_width, written_width;
    field field[TF_MAX_COLUMNS];
    uint64_t nrows;
    tf_spool spool;
    unsigned char buffer[BUFFER];
};

void tf_columns_reals(tf_columns *columns, const char *name, const double *values, const char *unit)
{
    columns->column[columns->count++] =
        (tf_cells){name, TF_COLUMN_REAL, values, sizeof *values, unit};
}

void tf_columns_constant(tf_columns *columns, const char *name, tf_column_type type,
                         const void *value)
{
    columns->column[columns->count++] = (tf_cells){name, type, value, 0, NULL};
}

tf_status tf_bintable_new(const char *extname, const char *output, tf_bintable **table,
                          tf_error *err)
{
    *table = calloc(1, sizeof **table);
    if (!*table)
        return tf_error_set(err, TF_ENOMEM, "%s: no memory to write it", output);
    (*table)->extname = extname;
    (*table)->spool.output = output;
    return TF_OK;
}

static void define_fields(tf_bintable *table, const tf_columns *columns)
{
    table->nfields = columns->count;
    table->spooled_width = 0;
    for (size_t j = 0; j < columns->count; j++) {
        const tf_cells *column = &columns->column[j];
        const size_t width = stored_as[column->type].width;
        field *f = &table->field[j];
        *f = (field){column->name, column->type, table->spooled_width,
                     column->type == TF_COLUMN_TEXT ? 1 : width, ""};
        snprintf(f->unit, sizeof f->unit, "%s", column->unit ? column->unit : "");
        table->spooled_width += width;
    }
}

static void forget_other_units(tf_bintable *table, const tf_columns *columns)
{
    for (size_t j = 0; j < columns->count; j++) {
        const char *unit = columns->column[j].unit;
        if (!unit || strncmp(unit, table->field[j].unit, TF_TEXT_WIDTH - 1) != 0)
            table->field[j].unit[0] = '\0';
    }
}

static void encode_text(field *f, const char *text, unsigned char *to)
{
    const size_t length = tf_ascii(text, TF_TEXT_WIDTH, (char *)to);

    memset(to + length, 0, TF_TEXT_WIDTH - length);
    if (length > f->width)
        f->width = length;
}

/* Puts n values of a column, from row `row` on, in the buffer. */
static void encode(tf_bintable *table, field *f, const tf_cells *column, size_t row, size_t n)
{
    static const double missing = NAN;
    const size_t stride = column->first ? column->stride : 0, width = table->spooled_width;
    const char *from = (const char *)(column->first ? column->first : &missing) + row * stride;
    unsigned char *to = table->buffer + f->offset;
    const tf_column_type type = f->type;

    for (size_t i = 0; i < n; i++, from += stride, to += width) {
        const void *value = from;
        if (type == TF_COLUMN_REAL)
            tf_hdu_encode(tf_hdu_bits(*(const double *)value), 8, to);
        else if (type == TF_COLUMN_NUMBER || type == TF_COLUMN_COUNT)
            tf_hdu_encode(*(const size_t *)value, 4, to);
        else if (type == TF_COLUMN_FLAG)
            *to = *(const bool *)value ? 'T' : 'F';
        else if (type == TF_COLUMN_BYTES)
            memcpy(to, value, TF_BYTES_WIDTH);
        else
            encode_text(f, from, to);
    }
}

tf_status tf_bintable_add(tf_bintable *table, size_t nrows, const tf_columns *columns,
                          tf_error *err)
{
    tf_status status = TF_OK;

    if (table->nrows == 0)
        define_fields(table, columns);
    else if (nrows > 0)
        forget_other_units(table, columns);

    const size_t width = table->spooled_width, batch = width ? BUFFER / width : nrows;
    for (size_t row = 0; status == TF_OK && row < nrows; row += batch) {
        const size_t n = nrows - row < batch ? nrows - row : batch;
        for (size_t j = 0; j < table->nfields; j++)
            encode(table, &table->field[j], &columns->column[j], row, n);
        status = tf_spool_put(&table->spool, table->nrows * width, n * width, table->buffer, err);
        table->nrows += n;
    }
    return status;
}

/* Text is narrowed to its longest. */
static size_t narrow_rows(const void *context, size_t n, unsigned char *bytes)
{
    const tf_bintable *table = context;
    unsigned char *to = bytes;

    if (table->written_width == table->spooled_width)
        return n * table->written_width;
    for (size_t row = 0; row < n; row++)
        for (const field *f = table->field; f < table->field + table->nfields; to += f++->width)
            memmove(to, bytes + row * table->spooled_width + f->offset, f->width);
    return n * table->written_width;
}

static void describe_field(tf_header *header, size_t number, const field *f)
{
    const size_t repeat = f->type == TF_COLUMN_TEXT || f->type == TF_COLUMN_BYTES ? f->width : 1;
    const tf_keyword form = tf_key("%zu%c", repeat, stored_as[f->type].code);

    tf_header_put_text(header, tf_key("TTYPE%zu", number).text, f->name, NULL);
    tf_header_put_text(header, tf_key("TFORM%zu", number).text, form.text, NULL);
    if (f->unit[0])
        tf_header_put_text(header, tf_key("TUNIT%zu", number).text, f->unit, NULL);
}

tf_status tf_bintable_write(tf_bintable *table, const tf_header *cards, tf_atomic_file *atomic,
                            tf_error *err)
{
    tf_header header = {0};
    size_t width = 0;

    for (size_t j = 0; j < table->nfields; j++)
        width += table->field[j].width;
    table->written_width = width;
    tf_hdu_start(&header, "BINTABLE", 8, 2, (int64_t[]){(int64_t)width, (int64_t)table->nrows});
    tf_header_put_integer(&header, "TFIELDS", (int64_t)table->nfields, NULL);
    for (size_t j = 0; j < table->nfields; j++)
        describe_field(&header, j + 1, &table->field[j]);
    tf_header_put_text(&header, "EXTNAME", table->extname, NULL);
    tf_header_append(&header, cards);

    const tf_hdu_data data = {&table->spool,        0,           table->nrows,
                              table->spooled_width, narrow_rows, table};
    const tf_status status = tf_hdu_write(atomic, &header, data, err);
    tf_spool_free(&table->spool);
    table->nrows = 0;
    return status;
}

void tf_bintable_free(tf_bintable *table)
{
    if (table)
        tf_spool_free(&table->spool);
    free(table);
}
