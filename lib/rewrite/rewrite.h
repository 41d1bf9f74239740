/* A copy of an input in its own form, with new values in place of each series' y and errors.
 *
 * Any program that reads the input can read the copy: a table stays a table, an image keeps its WCS
 * and bands, tiles stay compressed (without loss), and text keeps its header, comments and other
 * columns, as UTF-8. Integers are widened to floating point. Errors are stored in the file's own
 * form and unit, such as inverse variance; those from another file become an extension. Series that
 * are not given keep their values. The TF_* extensions of an earlier fit are left out, and
 * checksums are brought up to date.
 *
 *     status = tf_rewrite_open(input, path, &options, &copy, err);
 *     for each series: status = tf_rewrite_add(copy, &series, y, sigma, err);
 *     status = tf_rewrite_finish(copy, err);
 *     tf_rewrite_close(copy);
 *
 * Those that take a series may run while another thread is in tf_input_read on the same input; the
 * others may not. The input must stay open until the copy is closed.
 */
#ifndef TF_REWRITE_REWRITE_H
#define TF_REWRITE_REWRITE_H

#include "read/input.h"

typedef struct {
    bool clobber;
    bool unitless;       /* y becomes a ratio: its unit, and that of its errors, is taken out */
    const char *history; /* lines for each changed FITS header, or for the end of a text that starts
                          * with a comment; may be NULL */
    bool other_errors;   /* tf_rewrite_scale_other_errors will be called */
} tf_rewrite_options;

typedef struct tf_rewrite tf_rewrite;

/* Starts the copy, which is gzipped if path ends in .gz. Nothing appears there until it is
 * finished, and path may be the input's own. FITS is put together in $TMPDIR.
 *
 * Returned: copy  NULL on failure
 * Status:   TF_EIO, TF_EDATA or TF_ENOMEM, with the name of the file at fault
 */
tf_status tf_rewrite_open(const tf_input *input, const char *path,
                          const tf_rewrite_options *options, tf_rewrite **copy, tf_error *err);

/* Replaces a series that was read from the input. Series in rising order are fastest.
 *
 * Given:    y      [n] NaN masks a point: it is stored as NaN, with an inverse variance of 0.
 *                      In text, a limit or placeholder that is masked becomes nan too.
 *           sigma  [n] standard errors; NULL leaves the stored errors as they are
 */
tf_status tf_rewrite_add(tf_rewrite *copy, const tf_series *series, const double *y,
                         const double *sigma, tf_error *err);

/* Multiplies by factor [n] the standard errors that the series' other columns or extensions of
 * errors stand for (see other_errors.h). NaN masks a point. */
tf_status tf_rewrite_scale_other_errors(tf_rewrite *copy, const tf_series *series,
                                        const double *factor, tf_error *err);

tf_status tf_rewrite_finish(tf_rewrite *copy, tf_error *err);

/* Discards the copy unless it was finished. Accepts NULL. */
void tf_rewrite_close(tf_rewrite *copy);

#endif
