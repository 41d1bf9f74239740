/* What libtrendfilt-files adds for the Python package, which alone loads it: these, and
 * tf_input_of_file, tf_stored_open, tf_stored_count and tf_stored_close. Its objects are those of
 * the libtrendfilt that it was built with, and pass freely between the two. */
#ifndef TF_FILES_FILES_H
#define TF_FILES_FILES_H

#include "result/stored.h"

/* The file on disk from which an input comes. */
TF_API const char *tf_file_path(const tf_input *input);

/* Whether the file holds a fit. It may still be damaged. */
TF_API bool tf_file_is_result(const char *path);

/* A stored series with its samples, as a fit that outlasts the file.
 *
 * Given:    restored  with its posterior or its bootstrap's curves too
 * Returned: fit       free it with tf_fit_free; NULL on failure
 */
TF_API tf_status tf_file_fit(tf_stored *stored, size_t index, bool restored, tf_fit **fit,
                             tf_error *err);

TF_API const tf_series *tf_file_fit_series(const tf_fit *fit);

/* Why that series has no fit, or "". */
TF_API const char *tf_file_fit_failure(const tf_fit *fit);

/* A result that is being written, as by writer.h. */
typedef struct tf_output tf_output;

/* Given:    input    the file whose series will all be added; or NULL, and then
 *           name     what to call the input, or NULL
 *           pattern  any of the fits, for its settings. All three must outlive the output.
 * Returned: output   close it even after a failure
 */
TF_API tf_status tf_output_open(const char *path, bool clobber, const tf_input *input,
                                const char *name, const tf_fit *pattern, tf_output **output,
                                tf_error *err);

/* Adds a series, with the fit that was made of its points, or else with NULL and a failure. */
TF_API tf_status tf_output_add(tf_output *output, const tf_series *series, const tf_fit *fit,
                               const char *failure, tf_error *err);

TF_API tf_status tf_output_finish(tf_output *output, tf_error *err);
TF_API void tf_output_close(tf_output *output);

#endif
