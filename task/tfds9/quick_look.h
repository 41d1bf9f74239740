/* A quick look: a few series, fitted and held in memory to be shown. */
#ifndef TF_TFDS9_QUICK_LOOK_H
#define TF_TFDS9_QUICK_LOOK_H

#include "read/input.h"
#include "run/parameters.h"
#include "run/report.h"
#include "run/show.h"

typedef struct {
    tf_fit made;
    tf_error failure; /* why there is no fit */
    void *plotted;    /* what the plot of a continuum or a catalog points into */
} ds9_fit;

/* Start from a zeroed struct, and free it even after a failure. */
typedef struct {
    tf_input *input; /* NULL if the caller made the series */
    size_t count;
    ds9_fit *fit;  /* [count] */
    tf_plot *plot; /* [count], once they are fitted */
    tf_label title;
    run_report report;
} quick_look;

/* Makes room for this many series. */
tf_status quick_look_reserve(quick_look *look, size_t count, tf_error *err);

/* Reads the series of file[extension][section]. TF_EDATA if they are too many for a picture. */
tf_status quick_look_read(quick_look *look, const char *name, const tf_read_options *options,
                          tf_error *err);

/* Fits one series, and keeps what its replicates need. Clear the fit even after a failure. */
tf_status ds9_fit_series(tf_work **work, const tf_settings *settings, ds9_fit *fit);

/* NULL if the series has a fit. */
const char *ds9_fit_failure(const ds9_fit *fit);

/* Fits each, and fills in the report and the plots.
 *
 * Status:   that of the first failure, if no series has a fit
 */
tf_status quick_look_fit(quick_look *look, const char *name, const tf_settings *settings,
                         tf_error *err);

void quick_look_free(quick_look *look);

#endif
