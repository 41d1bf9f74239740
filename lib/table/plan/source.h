/* An image or a table's column, seen as one array of doubles. */
#ifndef TF_TABLE_PLAN_SOURCE_H
#define TF_TABLE_PLAN_SOURCE_H

#include "base/data/grid.h"
#include "table/common/series.h"

typedef struct tf_source tf_source;

/* How a kind of table gives its cells. It has `values`, if it holds whole columns, or else `block`
 * and `cell_length`. */
typedef struct {
    /* The cell of a row, from 1, as text[TF_TEXT_SIZE], without blanks or quotes around it. */
    tf_status (*word)(const tf_source *column, int64_t row, char *text, tf_error *err);
    tf_status (*values)(const tf_source *column, const double **values, tf_error *err);
    tf_status (*block)(const tf_source *array, const tf_location *place, size_t count,
                       double *values, tf_error *err);
    /* Of a varying cell, in a row from 1. */
    tf_status (*cell_length)(const tf_source *column, int64_t row, size_t *length, tf_error *err);
} tf_provider;

/* The element at a position on a grid is number first + the sum of position[a] * stride[a],
 * counted as in tf_location. A stride of 0 repeats a value along that axis. */
struct tf_source {
    tf_storage store; /* TF_STORAGE_NONE has `constant` everywhere */
    const tf_provider *provider;
    void *owner; /* the provider's file or table */
    int hdu, column;
    bool varying;         /* cells of varying length; the grid's last axis is the row */
    const double *values; /* all of them, if they are in memory */
    double constant;
    int64_t first, stride[TF_MAX_AXES];
};

/* A cache of neighbouring series whose samples lie far apart, such as the spaxels of a cube, so
 * that the file is not crossed once for each. Start from a zeroed struct; free `values`. */
typedef struct {
    double *values; /* [width][n] */
    const tf_source *array;
    int64_t first, width;
} tf_slab;

/* Where the series that starts at position lies. */
tf_location tf_source_place(const tf_source *array, const tf_grid *grid, const int64_t *position);

/* Reads count consecutive elements, starting at place->first. Nulls become NaN, logical values 1
 * and 0, and strings what tf_field_parse makes of them. */
tf_status tf_source_block(const tf_source *array, const tf_location *place, size_t count,
                          double *values, tf_error *err);

/* Reads the n samples at place, or those numbered in rows[n], which rise, if that is not NULL.
 * slab may be NULL if no neighbouring series will be read. */
tf_status tf_source_read(const tf_source *array, const tf_location *place, const int64_t *rows,
                         size_t n, tf_slab *slab, double *values, tf_error *err);

#endif
