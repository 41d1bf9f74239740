/* The report of what was read from a file and how it was fitted. Its length does not
 * grow with that of the series. */
#ifndef TF_RUN_REPORT_H
#define TF_RUN_REPORT_H

#include "api/fit.h"
#include "base/string/append.h"

enum { REPORT_LINES = 6 };

/* Distinct lines, each with the number of series that it holds for. */
typedef struct {
    size_t count, unlisted;
    struct {
        tf_string line;
        size_t times, number; /* number is that of the first such series */
    } item[REPORT_LINES];
} report_tally;

/* Start from a zeroed struct. */
typedef struct {
    size_t nseries, nfitted, nrejected;
    size_t masked[TF_MASK_REASONS];
    report_tally sources, choices, fits, warnings, failures;
    tf_interval df, chi2red; /* over the series fitted */
    size_t ncatalogs, nfeatures;
    bool only_read;      /* set by the task: it fits nothing */
    bool expects_blanks; /* set by the task: a series with no usable point gets no warning */
    struct {
        double gamma, df, chi2red;
    } last; /* of the last series fitted */
} run_report;

/* Given:    failure  NULL, or why the series has no fit */
void report_add(run_report *report, const tf_fit *fit, const char *failure);

/* The part of that which needs no fit. */
void report_add_reading(run_report *report, const tf_series *series);

/* Prints the warnings, and if verbose the rest of the report. */
void report_print(const run_report *report, const char *input, bool verbose);

#endif
