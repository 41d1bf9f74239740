/* A FITS binary table that grows by rows and is written once it is complete. */
#ifndef TF_FITS_BINTABLE_H
#define TF_FITS_BINTABLE_H

#include "base/file/atomic_file.h"
#include "fits/header.h"

enum { TF_MAX_COLUMNS = 40, TF_TEXT_WIDTH = 256, TF_BYTES_WIDTH = 124 };

/* Integers are stored in 32 bits, since IRAF cannot open a table that has wider ones. */
typedef enum {
    TF_COLUMN_REAL,   /* double */
    TF_COLUMN_NUMBER, /* size_t: the number of a series or a replicate */
    TF_COLUMN_COUNT,  /* size_t */
    TF_COLUMN_FLAG,   /* bool */
    TF_COLUMN_BYTES,  /* unsigned char [TF_BYTES_WIDTH] */
    TF_COLUMN_TEXT    /* a string, cut to fit TF_TEXT_WIDTH and stored as wide as the longest */
} tf_column_type;

/* A column, and its values in the rows that are being added. */
typedef struct {
    const char *name;
    tf_column_type type;
    const void *first; /* the value in the first row; for reals, NULL gives NaN */
    size_t stride;     /* bytes from one row's value to the next; 0 repeats the first */
    const char *unit;  /* NULL or "" for none */
} tf_cells;

/* Start from a zeroed struct, and add columns in order. */
typedef struct {
    size_t count;
    tf_cells column[TF_MAX_COLUMNS];
} tf_columns;

/* Adds a column of consecutive doubles, or one with the same value in all rows. */
void tf_columns_reals(tf_columns *columns, const char *name, const double *values,
                      const char *unit);
void tf_columns_constant(tf_columns *columns, const char *name, tf_column_type type,
                         const void *value);

typedef struct tf_bintable tf_bintable;

/* Given:    output  the file that the table is for; it and extname must outlive the table */
tf_status tf_bintable_new(const char *extname, const char *output, tf_bintable **table,
                          tf_error *err);

/* Adds rows, perhaps none. Every call gives the same names, which must outlive the table, and
 * types. A column whose unit differs between calls that add rows is written without one. */
tf_status tf_bintable_add(tf_bintable *table, size_t nrows, const tf_columns *columns,
                          tf_error *err);

/* Writes the table, with `cards` in its header, at the end of the file, and drops its rows. */
tf_status tf_bintable_write(tf_bintable *table, const tf_header *cards, tf_atomic_file *atomic,
                            tf_error *err);

void tf_bintable_free(tf_bintable *table);

#endif
