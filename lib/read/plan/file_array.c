#include "read/plan/file_array.h"

#include <inttypes.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "table/common/field.h"

enum {
    BLOCK = 8192,        /* elements read at once when only some of them are wanted */
    NEAR = 256,          /* elements that are cheaper to read through than to seek past */
    SLAB_SIZE = 1 << 20, /* elements; wider slabs than this gain little */
};

static int64_t least(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

tf_file_array tf_file_array_image(tf_fits *file, int hdu)
{
    tf_file_array array = {.store = TF_STORAGE_IMAGE, .file = file, .hdu = hdu, .stride = {1}};

    for (int a = 1; a < TF_MAX_AXES; a++)
        array.stride[a] = array.stride[a - 1] * file->hdu[hdu].shape[a - 1];
    return array;
}

tf_location tf_file_array_place(const tf_file_array *array, const tf_grid *grid,
                                const int64_t *position)
{
    tf_location place = {array->store, array->hdu, array->column, array->first, 0, 0};

    place.stride = array->stride[grid->axis] * grid->step[grid->axis];
    if (array->varying)
        place.row = position[grid->naxes - 1] + 1;
    else
        for (int a = 0; a < grid->naxes; a++)
            place.first += position[a] * array->stride[a];
    return place;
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
static size_t string_length(const tf_file_array *array, int64_t row, int type, int *fits_status)
{
    fitsfile *handle = array->file->handle;
    LONGLONG length = 0, width = 0;

    if (type > 0)
        fits_get_coltypell(handle, array->column, &type, &length, &width, fits_status);
    else
        fits_read_descriptll(handle, array->column, row, &length, &(LONGLONG){0}, fits_status);
    if (length < 0 || (type < 0 && length > handle->Fptr->heapsize))
        *fits_status = BAD_HEAP_PTR;
    return *fits_status ? 0 : (size_t)(length > width ? length : width);
}

tf_status tf_file_array_string(const tf_file_array *array, int64_t row, char *text, tf_error *err)
{
    fitsfile *handle = array->file->handle;
    int fits_status = 0, type = 0, width = 0, any;
    tf_status status = tf_fits_move(array->file, array->hdu, err);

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

static tf_status read_strings(const tf_file_array *array, int64_t row, size_t count, double *values,
                              tf_error *err)
{
    char text[TF_TEXT_SIZE];

    for (size_t i = 0; i < count; i++) {
        tf_status status = tf_file_array_string(array, row + (int64_t)i, text, err);

        if (status != TF_OK)
            return status;
        tf_field_parse(tf_span_of(text), '.', &values[i]);
    }
    return TF_OK;
}

/* cfitsio gives a byte for each, which are widened in place from the last. */
static void read_logicals(const tf_file_array *array, int64_t row, int64_t element, size_t count,
                          double *values, int *status)
{
    char *bytes = (char *)values;
    int any;

    fits_read_col_log(array->file->handle, array->column, row, element, (LONGLONG)count, 0, bytes,
                      &any, status);
    while (*status == 0 && count-- > 0)
        values[count] = bytes[count] != 0;
}

/* The first bit of a cell is the most significant. */
static tf_status read_bits(const tf_file_array *array, int64_t row, int64_t nbits, size_t count,
                           double *values, tf_error *err)
{
    char bit[TF_MAX_FLAG_BITS] = {0};
    int fits_status = 0;

    for (size_t i = 0; i < count && fits_status == 0; i++) {
        fits_read_col_bit(array->file->handle, array->column, row + (int64_t)i, 1, nbits, bit,
                          &fits_status);
        values[i] = 0;
        for (int64_t b = 0; b < nbits; b++)
            values[i] = 2 * values[i] + bit[b];
    }
    return tf_fits_check(fits_status, "read the table", err);
}

/* cfitsio reads an empty field of an ASCII table as 0, but it is meant as a missing value. */
static void find_empty_fields(const tf_file_array *array, int64_t row, size_t count, double *values,
                              int *status)
{
    fitsfile *handle = array->file->handle;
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

static tf_status read_column(const tf_file_array *array, const tf_location *place, size_t count,
                             double *values, tf_error *err)
{
    fitsfile *handle = array->file->handle;
    int status = 0, type = 0, hdu_type = 0, any;
    LONGLONG repeat = 1;

    fits_get_hdu_type(handle, &hdu_type, &status);
    fits_get_coltypell(handle, array->column, &type, &repeat, &(LONGLONG){0}, &status);
    if (type == TSTRING)
        return read_strings(array, place->first + 1, count, values, err);
    if (type == TBIT)
        return read_bits(array, place->first + 1, least(repeat, TF_MAX_FLAG_BITS), count, values,
                         err);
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

tf_status tf_file_array_block(const tf_file_array *array, const tf_location *place, size_t count,
                              double *values, tf_error *err)
{
    int fits_status = 0, any;

    if (array->store == TF_STORAGE_NONE || array->store == TF_STORAGE_TEXT) {
        for (size_t i = 0; i < count; i++)
            values[i] = array->values ? array->values[place->first + (int64_t)i] : array->constant;
        return TF_OK;
    }
    tf_status status = tf_fits_move(array->file, array->hdu, err);
    if (status != TF_OK || count == 0)
        return status;

    const tf_hdu *hdu = &array->file->hdu[array->hdu];
    if (array->store == TF_STORAGE_TABLE)
        status = read_column(array, place, count, values, err);
    else if (hdu->compressed)
        read_compressed(array->file->handle, hdu, place->first, (int64_t)count, values,
                        &fits_status);
    else
        fits_read_img_dbl(array->file->handle, 1, place->first + 1, (LONGLONG)count,
                          null_for(hdu->bitpix < 0), values, &any, &fits_status);
    if (status == TF_OK)
        status = tf_fits_check(fits_status, "read the image", err);
    for (size_t i = 0; status == TF_OK && i < count; i++)
        values[i] = isinf(values[i]) ? NAN : values[i];
    return status;
}

static int64_t element_of(const tf_location *place, const int64_t *rows, size_t i)
{
    return place->first + (rows ? rows[i] : (int64_t)i) * place->stride;
}

/* Reads n samples of each of width neighbouring series into values[width][n], taking samples
 * that lie near each other in one piece. */
static tf_status gather(const tf_file_array *array, const tf_location *place, const int64_t *rows,
                        size_t n, int64_t width, double *values, tf_error *err)
{
    double *block = calloc((size_t)(BLOCK + width), sizeof *block);
    tf_status status = block ? TF_OK : tf_no_memory(err);

    for (size_t i = 0, end; status == TF_OK && i < n; i = end) {
        int64_t first = element_of(place, rows, i), last = first;
        tf_location run = *place;

        for (end = i + 1; end < n; end++) {
            int64_t next = element_of(place, rows, end);

            if (imaxabs(next - first) >= BLOCK || imaxabs(next - last) > NEAR + width)
                break;
            last = next;
        }
        run.first = least(first, last);
        status =
            tf_file_array_block(array, &run, (size_t)(imaxabs(last - first) + width), block, err);
        for (size_t j = i; status == TF_OK && j < end; j++) {
            const double *sample = block + (element_of(place, rows, j) - run.first);

            for (size_t k = 0; k < (size_t)width; k++)
                values[k * n + j] = sample[k];
        }
    }
    free(block);
    return status;
}

static tf_status read_through_slab(const tf_file_array *array, const tf_location *place, size_t n,
                                   tf_slab *slab, double *values, tf_error *err)
{
    if (slab->array != array || place->first < slab->first ||
        place->first >= slab->first + slab->width) {
        /* The series' neighbours end where the next plane of the array starts. */
        int64_t plane = imaxabs(place->stride);
        for (int a = 0; a < TF_MAX_AXES; a++)
            if (array->stride[a] > 0 && array->stride[a] <= imaxabs(place->stride))
                plane = array->stride[a];

        if (!slab->values && !(slab->values = malloc(SLAB_SIZE * sizeof *slab->values)))
            return tf_no_memory(err);
        slab->array = NULL;
        slab->first = place->first;
        slab->width = least(SLAB_SIZE / (int64_t)n, plane - place->first % plane);
        tf_status status = gather(array, place, NULL, n, slab->width, slab->values, err);
        if (status != TF_OK)
            return status;
        slab->array = array;
    }
    memcpy(values, slab->values + (size_t)(place->first - slab->first) * n, n * sizeof *values);
    return TF_OK;
}

tf_status tf_file_array_read(const tf_file_array *array, const tf_location *place,
                             const int64_t *rows, size_t n, tf_slab *slab, double *values,
                             tf_error *err)
{
    if (n == 0 || (place->stride == 1 && !rows))
        return tf_file_array_block(array, place, n, values, err);
    if (slab && !rows && imaxabs(place->stride) > 1 && n <= SLAB_SIZE / 2)
        return read_through_slab(array, place, n, slab, values, err);
    return gather(array, place, rows, n, 1, values, err);
}

tf_status tf_file_array_cell_length(const tf_file_array *array, int64_t row, size_t *length,
                                    tf_error *err)
{
    LONGLONG count = 0, offset = 0;
    int fits_status = 0;
    tf_status status = tf_fits_move(array->file, array->hdu, err);

    if (status != TF_OK)
        return status;
    fits_read_descriptll(array->file->handle, array->column, row, &count, &offset, &fits_status);
    if (count < 0 || count > array->file->handle->Fptr->heapsize)
        return tf_error_set(err, TF_EDATA, "row %" PRId64 " claims an impossible %lld elements",
                            row, count);
    *length = (size_t)count;
    return tf_fits_check(fits_status, "read the table", err);
}
