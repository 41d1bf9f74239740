/* Reading a result file that trendfilt wrote; help/output.md describes the format.
 *
 *     tf_stored_open(path, &stored, &err);
 *     for (size_t i = 0; i < tf_stored_count(stored); i++) {
 *         tf_stored_load(stored, i, TF_STORED_SAMPLES, &series, &err);
 *         ...
 *         tf_stored_series_free(&series);
 *     }
 *     tf_stored_close(stored);
 *
 * Memory use depends on the series that is loaded, not on the size of the file. A tf_stored is for
 * one thread at a time. Every error message starts with the file's name.
 */
#ifndef TF_RESULT_STORED_H
#define TF_RESULT_STORED_H

#include "result/fingerprint.h"
#include "result/format.h"

/* What tf_stored_load reads besides the entry, options, summary, curve and risk curve. The last is
 * the samples, but may leave out their fit and band unless a Bayesian fit has no variances. */
enum { TF_STORED_SAMPLES = 1, TF_STORED_ENSEMBLE = 2, TF_STORED_DATA = 4 };

/* The input that was fitted. An older result has no fingerprint. */
typedef struct {
    char *name, *section; /* TFINPUT and TFSECT */
    tf_fingerprint fingerprint;
} tf_origin;

typedef struct tf_stored tf_stored;

/* Given:    path  a file's name, taken literally
 * Status:   TF_EIO if it cannot be read; TF_EDATA if it is not a result, or of a later format
 */
TF_API tf_status tf_stored_open(const char *path, tf_stored **out, tf_error *err);
TF_API void tf_stored_close(tf_stored *stored);

/* The parameters of the run, and the cards that give x its meaning (MJDREF, SPECSYS and so on).
 * Both belong to the tf_stored. */
const tf_settings *tf_stored_settings(const tf_stored *stored);
const tf_header *tf_stored_references(const tf_stored *stored);

const tf_origin *tf_stored_origin(const tf_stored *stored);

/* The header of one of the input's HDUs, from 0, until the next call; empty if the result holds no
 * copy of it. */
tf_status tf_stored_input_header(tf_stored *stored, size_t hdu, const tf_header **header,
                                 tf_error *err);

/* The number of series, at least 1. They are addressed by index, from 0. */
TF_API size_t tf_stored_count(const tf_stored *stored);

/* The SERIES of an index. */
size_t tf_stored_number(const tf_stored *stored, size_t index);

tf_status tf_stored_describe(tf_stored *stored, size_t index, tf_stored_entry *entry,
                             tf_error *err);

/* Given:    parts   0, or TF_STORED_SAMPLES and its kin joined with |
 * Returned: series  free it with tf_stored_series_free; zeroed on failure
 */
tf_status tf_stored_load(tf_stored *stored, size_t index, unsigned parts, tf_stored_series *series,
                         tf_error *err);

/* Loads those of these parts that the series still lacks. */
tf_status tf_stored_add(tf_stored *stored, unsigned parts, tf_stored_series *series, tf_error *err);

/* Gives its fit the saved ensemble, or else loads its samples, if there are any, for
 * tf_fit_restore. The caller may first set the threads and the progress in the fit's settings. */
tf_status tf_stored_restore(tf_stored *stored, tf_stored_series *series, tf_error *err);

/* Frees the arrays and zeroes the struct. */
void tf_stored_series_free(tf_stored_series *series);

#endif
