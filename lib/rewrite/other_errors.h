/* The columns and extensions that also hold errors of a y, beside those that the reader took: an
 * inverse variance beside a sigma, upper and lower errors, or the parts of a variance. */
#ifndef TF_REWRITE_OTHER_ERRORS_H
#define TF_REWRITE_OTHER_ERRORS_H

#include "read/plan/file_plan.h"

/* It has the same shape as y. Columns count from 1, and are 0 for an image. */
typedef struct {
    int y_hdu, y_column;
    int hdu, column;
    int power;            /* of y's unit: 1 for a sigma, 2 for a variance, -2 for its inverse */
    const double *values; /* [rows] for text; they belong to the table */
    bool is_side;         /* the upper or lower error that the reader took */
    double to_y_unit;     /* turns its standard errors into y's unit, if the copy is to do that */
} tf_other_error;

/* Start from a zeroed struct, and free `at` even after a failure. */
typedef struct {
    size_t count, room;
    tf_other_error *at;
} tf_other_errors;

/* Adds the two sides of each error that has them, since their mean cannot be stored in either; and
 * with `all` the others, each with its to_y_unit. */
tf_status tf_other_errors_find(const tf_file_plan *plan, bool all, tf_other_errors *found,
                               tf_error *err);

/* Its stored value once the standard error is multiplied by factor. A factor of NaN masks it. */
double tf_other_error_scaled(const tf_other_error *error, double value, double factor);

#endif
