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

#include "api/fit.h"
#include "fits/header.h"
#include "result/fingerprint.h"

#define TF_STORED_TEXT 256

/* A series' entry in TF_SUMMARY. Text comes from the input file and may be empty. */
typedef struct {
    size_t number;               /* SERIES, from 1; with `apertures` the numbers may skip */
    char source[TF_STORED_TEXT]; /* its place in the input, as a label */
    char object[TF_STORED_TEXT]; /* the target's name */
    char x_name[TF_STORED_TEXT], x_unit[TF_STORED_TEXT];
    char y_name[TF_STORED_TEXT], y_unit[TF_STORED_TEXT];
    bool magnitude;              /* y is a magnitude: smaller is brighter */
    bool rate;                   /* y is a count rate */
    bool fitted;                 /* if not, there is no curve, and fit and band are NaN */
    char status[TF_STORED_TEXT]; /* "OK", "NOT CONVERGED", or why there is no fit */

    /* As in tf_series. hdu is 0 for text. */
    size_t hdu, aperture, npoints;
    char filter[TF_STORED_TEXT];
    char x_source[TF_STORED_TEXT], y_source[TF_STORED_TEXT];
    char error_source[TF_STORED_TEXT], flag_source[TF_STORED_TEXT];

    /* As in tf_result; NaN, 0 or empty without a fit. */
    size_t nused, nrejected, cvblock, blocklength;
    double gamma, df, phi, chi2red, kkt, scatter;
    char select[TF_STORED_TEXT], bootstrap[TF_STORED_TEXT];
    char warning[TF_STORED_TEXT]; /* the first one */
} tf_stored_entry;

typedef struct {
    tf_stored_entry entry;
    size_t index;

    /* With the settings of the run, which belong to the tf_stored. The series' n is 0 in a
     * knots-only file, and until its samples are loaded; the result's fit, band and state are then
     * NULL. The result has no reason or warnings, and a cube's no risk curve. */
    tf_fit fit;

    tf_variances variances; /* with the samples of a Bayesian fit; zeroed if none were stored */
} tf_stored_series;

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

/* The header of one of the input's HDUs, from 0; empty if the result holds no copy of it. Free it
 * even after a failure. */
tf_status tf_stored_input_header(tf_stored *stored, size_t hdu, tf_header *header, tf_error *err);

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
