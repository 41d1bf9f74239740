/* The parts of the result format that its writer and its reader share. help/output.md describes it.
 */
#ifndef TF_RESULT_FORMAT_H
#define TF_RESULT_FORMAT_H

#include "api/fit.h"
#include "fits/bintable.h"
#include "fits/result_hdus.h"

/* Raised only by a change that would make an older program misread a file. */
enum { TF_FORMAT_VERSION = 1 };

extern const char *const tf_coefficient_names[TF_MAX_DEGREE + 1];

/* The STATUS of a series that was fitted. */
#define TF_STATUS_OK "OK"
#define TF_STATUS_UNCONVERGED "NOT CONVERGED"

/* A series' entry in TF_SUMMARY. Text comes from the input file and may be empty. */
typedef struct {
    size_t number;              /* SERIES, from 1; with `apertures` the numbers may skip */
    char source[TF_TEXT_WIDTH]; /* its place in the input, as a label */
    char object[TF_TEXT_WIDTH]; /* the target's name */
    char x_name[TF_TEXT_WIDTH], x_unit[TF_TEXT_WIDTH];
    char y_name[TF_TEXT_WIDTH], y_unit[TF_TEXT_WIDTH];
    bool magnitude;             /* y is a magnitude: smaller is brighter */
    bool rate;                  /* y is a count rate */
    bool fitted;                /* if not, there is no curve, and fit and band are NaN */
    char status[TF_TEXT_WIDTH]; /* "OK", "NOT CONVERGED", or why there is no fit */

    /* As in tf_series. hdu is 0 for text. */
    size_t hdu, aperture, npoints;
    char filter[TF_TEXT_WIDTH];
    char x_source[TF_TEXT_WIDTH], y_source[TF_TEXT_WIDTH];
    char error_source[TF_TEXT_WIDTH], flag_source[TF_TEXT_WIDTH];

    /* As in tf_result; NaN, 0 or empty without a fit. */
    size_t nused, nrejected, cvblock, blocklength;
    double gamma, df, phi, chi2red, kkt, scatter;
    char select[TF_TEXT_WIDTH], bootstrap[TF_TEXT_WIDTH];
    char warning[TF_TEXT_WIDTH]; /* the first one */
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

/* The columns of TF_SUMMARY. */
typedef struct {
    const char *name;
    tf_column_type type;
    size_t offset; /* in tf_stored_entry */
    size_t in_fit; /* that of the same value in a tf_fit; 0 if it has another form there */
} tf_summary_field;

enum { TF_SUMMARY_FIELDS = 31 };
extern const tf_summary_field tf_summary_fields[TF_SUMMARY_FIELDS];

/* Adds the cards that name the format and the program. */
void tf_format_stamp(tf_header *cards);

/* An entry for a series without a fit, and nothing else known. */
tf_stored_entry tf_entry_blank(void);

/* The unit of y times x to a power, such as "(Jy) (d)**(-2)"; "" unless both are known. */
void tf_unit_product(const char *y_unit, const char *x_unit, int power, char unit[TF_TEXT_WIDTH]);

/* Given:    failure  NULL, or why there is no fit */
tf_stored_entry tf_entry_of(const tf_fit *fit, const char *failure);

/* Gives a fit's series all that its entry and the result's reference cards say of it; and with
 * `result` its result too. */
void tf_entry_describe(const tf_stored_entry *entry, const tf_header *references, bool result,
                       tf_fit *fit);

#endif
