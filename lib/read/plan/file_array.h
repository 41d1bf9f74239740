/* An image, a table column or a column of text, seen as one array of doubles. */
#ifndef TF_READ_PLAN_FILE_ARRAY_H
#define TF_READ_PLAN_FILE_ARRAY_H

#include "fits/file.h"
#include "table/common/series.h"

enum { TF_MAX_FLAG_BITS = 64 }; /* in a cell of a column of bits that is read as a number */

/* The element at a position on a grid is number first + the sum of position[a] * stride[a],
 * counted as in tf_location. A stride of 0 repeats a value along that axis. */
typedef struct {
    tf_storage store; /* TF_STORAGE_NONE has `constant` everywhere */
    tf_fits *file;
    int hdu, column;
    bool varying;         /* cells of varying length; the grid's last axis is the row */
    const double *values; /* text */
    double constant;
    int64_t first, stride[TF_MAX_AXES];
} tf_file_array;

/* A cache of neighbouring series whose samples lie far apart, such as the spaxels of a cube, so
 * that the file is not crossed once for each. Start from a zeroed struct; free `values`. */
typedef struct {
    double *values; /* [width][n] */
    const tf_file_array *array;
    int64_t first, width;
} tf_slab;

/* An image, with the strides of its own shape. */
tf_file_array tf_file_array_image(tf_fits *file, int hdu);

/* Where the series that starts at position lies. */
tf_location tf_file_array_place(const tf_file_array *array, const tf_grid *grid,
                                const int64_t *position);

/* Reads count consecutive elements, starting at place->first. Nulls become NaN, logical values 1
 * and 0, bits a whole number, and strings what tf_field_parse makes of them. */
tf_status tf_file_array_block(const tf_file_array *array, const tf_location *place, size_t count,
                              double *values, tf_error *err);

/* Reads the n samples at place, or those numbered in rows[n], which rise, if that is not NULL.
 * slab may be NULL if no neighbouring series will be read. */
tf_status tf_file_array_read(const tf_file_array *array, const tf_location *place,
                             const int64_t *rows, size_t n, tf_slab *slab, double *values,
                             tf_error *err);

/* The length of a variable-length cell in a row, from 1. */
tf_status tf_file_array_cell_length(const tf_file_array *array, int64_t row, size_t *length,
                                    tf_error *err);

/* Reads a string column's cell in a row, from 1, as text[TF_TEXT_SIZE]. */
tf_status tf_file_array_string(const tf_file_array *array, int64_t row, char *text, tf_error *err);

#endif
