/* Stored fits, with their ensembles, for tfeval and tfmeasure. */
#ifndef TF_RUN_STORED_FITS_H
#define TF_RUN_STORED_FITS_H

#include "result/stored.h"
#include "run/parameters.h"

/* One result file. */
typedef struct {
    const char *path;
    tf_stored *stored;
    bool *wanted; /* by index; NULL for all */
    double level; /* the result's own unless another was given */
    int nthreads;
    bool verbose, warned;
    size_t next, end; /* indices; lowering `end` leaves out the series from there on */
} stored_fits;

/* Close it even after a failure. path must outlive it.
 *
 * Given:    series  that parameter
 * Status:   TF_EARG if none of the wanted series has a fit; as tf_stored_open
 */
tf_status stored_fits_open(const run_parameters *parameters, const char *series, const char *path,
                           stored_fits *source, tf_error *err);

/* Frees `series`, which may be zeroed, and loads the next wanted one that has a fit, without its
 * samples. False after the last, or with *status set after a failure; it does nothing if *status
 * is one already. */
bool stored_fits_next(stored_fits *source, tf_stored_series *series, tf_status *status,
                      tf_error *err);

/* tf_stored_restore for that series. If a band is wanted and there can be none, a warning says once
 * how to get it. */
tf_status stored_fits_restore(stored_fits *source, tf_stored_series *series, bool band,
                              tf_error *err);

/* Adds the cards that a table made from the result should have; `alone` if this is the table's only
 * input. */
void stored_fits_describe(const stored_fits *source, bool alone, tf_header *cards);

void stored_fits_close(stored_fits *source);

#endif
