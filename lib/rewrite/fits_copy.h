/* A scratch copy of a FITS input, in which the arrays of y and of errors can be overwritten. */
#ifndef TF_REWRITE_FITS_COPY_H
#define TF_REWRITE_FITS_COPY_H

#include "rewrite/other_errors.h"

typedef struct tf_fits_copy tf_fits_copy;

/* unitless and history are as in tf_rewrite_options. Close the copy even after a failure. */
tf_status tf_fits_copy_open(const tf_file_plan *plan, bool unitless, const char *history,
                            const tf_other_errors *others, tf_fits_copy **copy, tf_error *err);

/* Overwrites the y (TF_ROLE_Y) or the errors (TF_ROLE_ERROR) of a series by values[n], which it may
 * change. */
tf_status tf_fits_copy_put(tf_fits_copy *copy, const tf_series *series, tf_role role,
                           double *values, tf_error *err);

/* Scales a series' part of one of the other errors by factor[n]. */
tf_status tf_fits_copy_scale(tf_fits_copy *copy, const tf_series *series,
                             const tf_other_error *error, const double *factor, tf_error *err);

/* Writes the finished file. A failure of that is left in the error flag of `to`. */
tf_status tf_fits_copy_finish(tf_fits_copy *copy, FILE *to, tf_error *err);

void tf_fits_copy_close(tf_fits_copy *copy);

#endif
