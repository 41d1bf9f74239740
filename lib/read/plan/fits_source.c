#include "read/plan/fits_source.h"

#include <inttypes.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "base/string/append.h"
#include "table/common/field.h"

enum { MAX_FLAG_BITS = 64 }; /* in a cell of a column of bits that is read as a number */

static int64_t least(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static tf_fits *file_of(const tf_source *array)
{
    return array->owner;
}

/* While cfitsio looks for nulls among floating-point numbers it also reads subnormal ones as 0.
 * They hold their own NaN, so it is told not to look, by a null value of 0. */
static double null_for(bool floating)
{
    return floating ? 0 : NAN;
}

/* cfitsio reads runs of a compressed image only up to three axes, so go a line at a time. */
static void read_compressed(fitsfile *handle, const tf_hdu *hdu, int64_t first, int64_t count,
                            double *values, int *status)
{
    const bool quantised = handle->Fptr->cn_zscale != 0;
    double null = null_for(hdu->bitpix < 0 && !quantised);
    int any;

    while (count > 0 && *status == 0) {
        long low[TF_MAX_AXES], high[TF_MAX_AXES], step[TF_MAX_AXES];
        int64_t rest = first;

        for (int a = 0; a < TF_MAX_AXES; a++) {
            low[a] = high[a] = rest % hdu->shape[a] + 1;
            step[a] = 1;
            rest /= hdu->shape[a];
        }
        int64_t length = least(count, hdu->shape[0] - low[0] + 1);
        high[0] += length - 1;
        /* cfitsio fills its table of dither values on first use, which is not thread-safe. */
        static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
        pthread_mutex_lock(&lock);
        fits_read_subset(handle, TDOUBLE, low, high, step, &null, values, &any, status);
        pthread_mutex_unlock(&lock);
        first += length;
        values += length;
        count -= length;
    }
}

/* The bytes of a cell of text. TDISP, which cfitsio's display width follows, may be narrower. */
static size_t string_length(const tf_source *array, int64_t row, int type, int *fits_status)
{
    fitsfile *handle = file_of(array)->handle;
    LONGLONG length = 0, width = 0;

    if (type > 0)
        fits_get_coltypell(handle, array->column, &type, &length, &width, fits_status);
    else
        fits_read_descriptll(handle, array->column, row, &length, &(LONGLONG){0}, fits_status);
    if (length < 0 || (type < 0 && length > handle->Fptr->heapsize))
        *fits_status = BAD_HEAP_PTR;
    return *fits_status ? 0 : (size_t)(length > width ? length : width);
}

static tf_status read_word(const tf_source *array, int64_t row, char *text, tf_error *err)
{
    fitsfile *handle = file_of(array)->handle;
    int fits_status = 0, type = 0, width = 0, any;
    tf_status status = tf_fits_move(file_of(array), array->hdu, err);

    if (status != TF_OK)
        return status;
    fits_get_coltypell(handle, array->column, &type, &(LONGLONG){0}, &(LONGLONG){0}, &fits_status);
    if (type == TFLOAT || type == TDOUBLE || type == TBYTE || type == TSHORT || type == TLONG) {
        double value = NAN; /* TDISP would round it, or make it stars */

        fits_read_col_dbl(handle, array->column, row, 1, 1, NAN, &value, &any, &fits_status);
        snprintf(text, TF_TEXT_SIZE, "%.*g", type == TFLOAT ? 7 : 15, value);
        return tf_fits_check(fits_status, "read the table", err);
    }
    fits_get_col_display_width(handle, array->column, &width, &fits_status);
    size_t length = abs(type) == TSTRING ? string_length(array, row, type, &fits_status) : 0;
    char *cell = calloc(length + (size_t)(width > 0 ? width : 0) + FLEN_VALUE, 1);
    if (!cell)
        return tf_no_memory(err);
    fits_read_col_str(handle, array->column, row, 1, 1, "", &cell, &any, &fits_status);
    tf_span_copy(tf_span_trim(tf_span_of(cell)), text, TF_TEXT_SIZE);
    free(cell);
    return tf_fits_check(fits_status, "read the table", err);
}

static tf_status read_strings(const tf_source *array, int64_t row, size_t count, double *values,
                              tf_error *err)
{
    char text[TF_TEXT_SIZE];

    for (size_t i = 0; i < count; i++) {
        tf_status status = read_word(array, row + (int64_t)i, text, err);

        if (status != TF_OK)
            return status;
        tf_field_parse(tf_span_of(text), '.', &values[i]);
    }
    return TF_OK;
}

/* cfitsio gives a byte for each, which are widened in place from the last. */
static void read_logicals(const tf_source *array, int64_t row, int64_t element, size_t count,
                          double *values, int *status)
{
    char *bytes = (char *)values;
    int any;

    fits_read_col_log(file_of(array)->handle, array->column, row, element, (LONGLONG)count, 0,
                      bytes, &any, status);
    while (*status == 0 && count-- > 0)
        values[count] = bytes[count] != 0;
}

/* The first bit of a cell is the most significant. */
static tf_status read_bits(const tf_source *array, int64_t row, int64_t nbits, size_t count,
                           double *values, tf_error *err)
{
    char bit[MAX_FLAG_BITS] = {0};
    int fits_status = 0;

    for (size_t i = 0; i < count && fits_status == 0; i++) {
        fits_read_col_bit(file_of(array)->handle, array->column, row + (int64_t)i, 1, nbits, bit,
                          &fits_status);
        values[i] = 0;
        for (int64_t b = 0; b < nbits; b++)
            values[i] = 2 * values[i] + bit[b];
    }
    return tf_fits_check(fits_status, "read the table", err);
}

/* cfitsio reads an empty field of an ASCII table as 0, but it is meant as a missing value. */
static void find_empty_fields(const tf_source *array, int64_t row, size_t count, double *values,
                              int *status)
{
    fitsfile *handle = file_of(array)->handle;
    char field[TF_TEXT_SIZE] = "";
    long start = 1, width = 0;

    fits_get_coltype(handle, array->column, &(int){0}, &(long){0}, &width, status);
    fits_get_acolparms(handle, array->column, NULL, &start, NULL, NULL, NULL, NULL, NULL, NULL,
                       status);
    for (size_t i = 0; i < count && width < TF_TEXT_SIZE && *status == 0; i++) {
        if (values[i] != 0)
            continue;
        fits_read_tblbytes(handle, row + (int64_t)i, start, width, (unsigned char *)field, status);
        if (!field[strspn(field, " ")])
            values[i] = NAN;
    }
}

static tf_status read_column(const tf_source *array, const tf_location *place, size_t count,
                             double *values, tf_error *err)
{
    fitsfile *handle = file_of(array)->handle;
    int status = 0, type = 0, hdu_type = 0, any;
    LONGLONG repeat = 1;

    fits_get_hdu_type(handle, &hdu_type, &status);
    fits_get_coltypell(handle, array->column, &type, &repeat, &(LONGLONG){0}, &status);
    if (type == TSTRING)
        return read_strings(array, place->first + 1, count, values, err);
    if (type == TBIT)
        return read_bits(array, place->first + 1, least(repeat, MAX_FLAG_BITS), count, values, err);
    int64_t row = place->row ? place->row : place->first / repeat + 1;
    int64_t element = (place->row ? place->first : place->first % repeat) + 1;
    if (abs(type) == TLOGICAL)
        read_logicals(array, row, element, count, values, &status);
    else
        fits_read_col_dbl(
            handle, array->column, row, element, (LONGLONG)count,
            null_for(hdu_type == BINARY_TBL && (abs(type) == TFLOAT || abs(type) == TDOUBLE)),
            values, &any, &status);
    if (hdu_type == ASCII_TBL)
        find_empty_fields(array, row, count, values, &status);
    return tf_fits_check(status, "read the table", err);
}

static tf_status read_block(const tf_source *array, const tf_location *place, size_t count,
                            double *values, tf_error *err)
{
    int fits_status = 0, any;
    tf_status status = tf_fits_move(file_of(array), array->hdu, err);

    if (status != TF_OK || count == 0)
        return status;

    const tf_hdu *hdu = &file_of(array)->hdu[array->hdu];
    if (array->store == TF_STORAGE_TABLE)
        status = read_column(array, place, count, values, err);
    else if (hdu->compressed)
        read_compressed(file_of(array)->handle, hdu, place->first, (int64_t)count, values,
                        &fits_status);
    else
        fits_read_img_dbl(file_of(array)->handle, 1, place->first + 1, (LONGLONG)count,
                          null_for(hdu->bitpix < 0), values, &any, &fits_status);
    if (status == TF_OK)
        status = tf_fits_check(fits_status, "read the image", err);
    for (size_t i = 0; status == TF_OK && i < count; i++)
        values[i] = isinf(values[i]) ? NAN : values[i];
    return status;
}

static tf_status read_cell_length(const tf_source *array, int64_t row, size_t *length,
                                  tf_error *err)
{
    LONGLONG count = 0, offset = 0;
    int fits_status = 0;
    tf_status status = tf_fits_move(file_of(array), array->hdu, err);

    if (status != TF_OK)
        return status;
    fits_read_descriptll(file_of(array)->handle, array->column, row, &count, &offset, &fits_status);
    if (count < 0 || count > file_of(array)->handle->Fptr->heapsize)
        return tf_error_set(err, TF_EDATA, "row %" PRId64 " claims an impossible %lld elements",
                            row, count);
    *length = (size_t)count;
    return tf_fits_check(fits_status, "read the table", err);
}

tf_source tf_fits_column(tf_fits *file, int hdu, int column)
{
    static const tf_provider FITS = {
        .word = read_word, .block = read_block, .cell_length = read_cell_length};

    return (tf_source){
        .store = TF_STORAGE_TABLE, .provider = &FITS, .owner = file, .hdu = hdu, .column = column};
}

tf_source tf_fits_image(tf_fits *file, int hdu)
{
    tf_source array = tf_fits_column(file, hdu, 0);

    array.store = TF_STORAGE_IMAGE;
    array.stride[0] = 1;
    for (int a = 1; a < TF_MAX_AXES; a++)
        array.stride[a] = array.stride[a - 1] * file->hdu[hdu].shape[a - 1];
    return array;
}

static void describe_cell(const tf_table *table, int number, tf_column_info *column, int *status)
{
    fitsfile *handle = file_of(&table->origin)->handle;
    LONGLONG repeat = 0, shape[TF_MAX_AXES] = {0};
    int type = 0, naxes = 0, fits_status = 0;

    fits_get_coltypell(handle, number, &type, &repeat, &(LONGLONG){0}, status);
    column->varying = type < 0 && type != -TSTRING; /* a string of any length is one value */
    type = abs(type);
    column->empty = (repeat == 0 && !column->varying) || type == TCOMPLEX || type == TDBLCOMPLEX ||
                    (type == TBIT && (column->varying || repeat > MAX_FLAG_BITS));
    bool word = type == TSTRING || type == TBIT; /* whose cell is one value, whatever its width */
    column->numeric = !column->empty && !word && type != TLOGICAL;
    column->length = column->repeat = word || column->varying || repeat < 1 ? 1 : repeat;
    if (column->repeat == 1 || !tf_header_card(table->header, tf_key("TDIM%d", number).text))
        return;
    fits_read_tdimll(handle, number, TF_MAX_AXES, &naxes, shape, &fits_status);
    for (int a = TF_MAX_AXES; a-- > 0;)
        if (fits_status == 0 && shape[a] > 1 && repeat % shape[a] == 0)
            column->length = shape[a];
}

static tf_status describe_column(const tf_table *table, int number, tf_column_info *column,
                                 tf_error *err)
{
    const tf_header *header = table->header;
    char first[TF_TEXT_SIZE];
    double value;
    int fits_status = 0;

    tf_header_text(header, tf_key("TTYPE%d", number).text, column->title);
    column->name = tf_name_parse(column->title);
    if (!tf_header_text(header, tf_key("TUNIT%d", number).text, column->unit))
        memcpy(column->unit, column->name.unit, TF_TEXT_SIZE);
    tf_header_text(header, tf_key("TUCD%d", number).text, column->utype);
    if (tf_header_text(header, tf_key("TUTYP%d", number).text, first))
        tf_append(column->utype, TF_TEXT_SIZE, ";%s", first);
    describe_cell(table, number, column, &fits_status);

    if (fits_status == 0 && !column->numeric && !column->empty && table->nrows > 0 &&
        tf_name_has(&column->name, "time date dateobs datetime utc") &&
        tf_table_word(table, number - 1, 0, first, NULL) == TF_OK)
        column->numeric = column->dates =
            tf_field_parse(tf_span_of(first), '.', &value) == TF_FIELD_DATE;
    return tf_fits_check(fits_status, "read a column's description", err);
}

tf_status tf_fits_table(tf_fits *file, int hdu, tf_table *table, tf_error *err)
{
    LONGLONG nrows = 0;
    int fits_status = 0;

    *table = (tf_table){.origin = tf_fits_column(file, hdu, 0)};
    tf_status status = tf_fits_header(file, hdu, &table->header, err);
    if (status == TF_OK)
        status = tf_fits_move(file, hdu, err);
    if (status != TF_OK)
        return status;
    fits_get_num_cols(file->handle, &table->ncolumns, &fits_status);
    fits_get_num_rowsll(file->handle, &nrows, &fits_status);
    table->nrows = nrows;
    table->column = calloc((size_t)table->ncolumns + 1, sizeof *table->column);
    status =
        table->column ? tf_fits_check(fits_status, "read a table's size", err) : tf_no_memory(err);
    for (int c = 0; status == TF_OK && c < table->ncolumns; c++)
        status = describe_column(table, c + 1, &table->column[c], err);
    return status;
}

void tf_fits_table_free(tf_table *table)
{
    free(table->column);
}
