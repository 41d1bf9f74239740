/* One interface to tables of every kind: FITS, text or in memory. Columns count from 0. */
#ifndef TF_TABLE_PLAN_TABLE_H
#define TF_TABLE_PLAN_TABLE_H

#include "base/data/header.h"
#include "table/common/row_blocks.h"
#include "table/conventions/column.h"
#include "table/plan/source.h"

/* The axes of a table's grid: within a cell, across the arrays of a cell, and down the rows. */
enum { TF_CELL_AXIS, TF_INNER_AXIS, TF_ROW_AXIS, TF_TABLE_AXES };

struct tf_table {
    int ncolumns;
    tf_column_info *column;
    int64_t nrows;
    tf_source origin;            /* what the sources of all its columns share */
    const tf_header *header;     /* may be NULL */
    const tf_row_blocks *blocks; /* likewise */
    bool x_first;                /* its format says that the first column is x */
};

/* A column on a grid whose cells have arrays of this length. A column of single values, or of a
 * single array, repeats along the axes that it lacks. */
tf_status tf_table_array(const tf_table *table, int column, int64_t length, tf_source *array,
                         tf_error *err);

typedef struct {
    char type[TF_TEXT_SIZE], unit[TF_TEXT_SIZE];
    double value, step, origin; /* x is value at element origin, from 1 */
    bool linear;                /* the only kind that is read */
} tf_cell_axis;

/* The axis that the header gives a column's arrays: in the standard's 1CRVLn, 1CDLTn and so
 * on, or in CRVAL1 and CDELT1. False if there is none. */
bool tf_table_cell_axis(const tf_table *table, int column, tf_cell_axis *axis);

/* A cell as text[TF_TEXT_SIZE], without blanks or quotes around it. Rows count from 0. */
tf_status tf_table_word(const tf_table *table, int column, int64_t row, char *text, tf_error *err);

/* The column whose key comes first in the list (see names.h), or -1. */
int tf_table_find(const tf_table *table, const char *keys);

/* The column of wavelengths, or else of frequencies; or -1. */
int tf_table_spectral(const tf_table *table);

/* The column that a user means, or -1: by exact title, then by number, then in either case, then
 * without its unit and punctuation. */
int tf_table_match(const tf_table *table, const char *wanted);

/* Whether the first rows of a column of single values are all the same. */
bool tf_table_is_constant(const tf_table *table, int column);

typedef struct {
    bool readable;   /* as numbers or truth values */
    bool fractional; /* some value is not a whole number */
    bool negative, above_one;
    bool sorted;  /* there are ten values or more, and they only rise or only fall */
    double zeros; /* the share of 0 among the values that are not missing */
    bool zero;    /* every value is 0 or missing */
} tf_column_survey;

/* What a column holds, from its first 100,000 values. A longer one is never known to be zero. */
tf_column_survey tf_table_survey(const tf_table *table, int column);

/* The column that a user's parameter names, as tf_table_match. Status: TF_EDATA if there is none.
 */
tf_status tf_table_require(const tf_table *table, const char *parameter, const char *wanted,
                           int *column, tf_error *err);

/* What a parameter would call the column: its title, or its number if that would not do. */
tf_word tf_table_reference(const tf_table *table, int column);

/* Adds a column's title, or "column 3" if it has none, to text[size]. */
void tf_table_title(const tf_table *table, int column, char *text, size_t size);

#endif
