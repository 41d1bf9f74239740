/* What a column or an image looks like by its values, beside those of y. */
#ifndef TF_TABLE_CHOOSE_PROBE_H
#define TF_TABLE_CHOOSE_PROBE_H

#include "table/plan/partition.h"

enum { TF_PROBE_SIZE = 1000 };

/* The noise of y [n], from second differences, each over scale [n] unless that is NULL. NaN with
 * fewer than ten. n is at most TF_PROBE_SIZE. */
double tf_probe_scatter(size_t n, const double *y, const double *scale);

/* Whether values [n] are positive, and as large as the noise of y to within a factor of 3. */
bool tf_probe_fits_scatter(size_t n, const double *y, const double *values);

/* Up to TF_PROBE_SIZE usable points from all over a table, by series and then by x. */
typedef struct {
    const tf_table *table;
    size_t n;
    struct tf_probe_point {
        size_t part;
        double x, y;
        int64_t element;
    } point[TF_PROBE_SIZE];
    double y[TF_PROBE_SIZE];
} tf_probe;

/* Given:    x, y   columns; x may be -1. Of arrays in cells, only the first is probed.
 *           parts  may be NULL */
void tf_probe_take(const tf_table *table, int x, int y, const tf_partition *parts, tf_probe *probe);

/* Returned: values  [probe->n] of a column that is as long as y; NaN for words */
void tf_probe_values(const tf_probe *probe, int column, double *values);

bool tf_probe_like_errors(const tf_probe *probe, int column);

/* A column of words or whole numbers, seen as a key to the rows. */
typedef struct {
    bool discrete;   /* otherwise the rest is not set */
    size_t nvalues;  /* 1, 2, or 3 for more */
    tf_word usual;   /* the value that most rows have, if there is one */
    size_t nchanges; /* of the key, from a point to the next, back to a value that it had before */
    bool separates;  /* y jumps at those, and returns to where it was at that value */
    bool steps;      /* or it has a level of its own in each run of one value */
    bool repeats;    /* x stays the same at those */
} tf_probe_key;

/* The column must have one value in each row. */
tf_probe_key tf_probe_as_key(const tf_probe *probe, int column);

#endif
