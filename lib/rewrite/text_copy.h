/* A table of text with some of its numbers replaced, and all else as it was written. */
#ifndef TF_REWRITE_TEXT_COPY_H
#define TF_REWRITE_TEXT_COPY_H

#include <stdio.h>

#include "rewrite/other_errors.h"

typedef struct tf_text_copy tf_text_copy;

/* NULL without memory. The history must outlast the copy. */
tf_text_copy *tf_text_copy_new(tf_text_table *text, bool unitless, const char *history);

/* Replaces the y (TF_ROLE_Y) or the errors (TF_ROLE_ERROR) of a series by values[n]. */
tf_status tf_text_copy_put(tf_text_copy *copy, const tf_series *series, tf_role role,
                           const double *values, tf_error *err);

/* Scales a series' part of one of the other errors by factor[n]. */
tf_status tf_text_copy_scale(tf_text_copy *copy, const tf_series *series,
                             const tf_other_error *error, const double *factor, tf_error *err);

/* A failure to write is left in the stream's error flag. */
void tf_text_copy_write(tf_text_copy *copy, FILE *out);

void tf_text_copy_free(tf_text_copy *copy);

#endif
