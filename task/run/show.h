/* Showing fits in DS9 and drawing them to files: the last step of a task.
 *
 *     tf_show show = {.display = ..., .ds9 = ..., .plotfile = ..., .clobber = ...};
 *
 *     tf_show_check(&show, ninputs, err)      before any work
 *     ... read, fit and write ...
 *     tf_show_file(&show, output, err)        for each result
 *
 * All three do nothing unless display or plotfile asks. Call them from one thread at a time. A
 * failure to show leaves the result as it was written.
 */
#ifndef TF_RUN_SHOW_H
#define TF_RUN_SHOW_H

#include "api/fit.h"
#include "ds9/connection.h"
#include "plot/cairo/picture.h"
#include "plot/pick.h"
#include "run/files.h"

/* The parameters of the same names. Zeroed fields give the usual picture. */
typedef struct {
    bool display;         /* plot in DS9 */
    const char *ds9;      /* its title or XPA address; NULL or "" finds the only one */
    const char *plotfile; /* NULL or "" for none; a name ending in .png, .pdf or .svg, with any
                           * logical directory already resolved; or that extension alone, for
                           * the result's own name with it: a_tf.fits gives a_tf.png */
    bool clobber;         /* replace an existing plot file */
    const char *series;   /* those of a stored result to show; see run/stored_plots.h */
    tf_ds9 *connection;   /* to use in place of `ds9`; it stays open */
    bool keep_zoom;       /* in DS9, replace the plot in place */
    const tf_view *view;
    const tf_page *page;
} tf_show;

/* Checks the request for a run that will give nresults results.
 *
 * Status:   TF_EARG if plotfile has another extension, or is one name for several results
 *           TF_EIO  if it exists and clobber is off, or its directory cannot be written
 */
tf_status tf_show_check(const tf_show *show, size_t nresults, tf_error *err);

/* Whether plotfile asks for a picture of this result that does not exist. */
bool tf_show_lacks_picture(const tf_show *show, const char *result);

/* Shows the result file that `trendfilt` wrote under the name `result`.
 *
 * Status:   TF_EIO if DS9 was not reached or the picture not written; each is tried
 */
tf_status tf_show_file(const tf_show *show, const char *result, tf_error *err);

/* The same for fits in memory, one tf_plot for each series. No more than
 * TF_SHOW_MAX_SERIES are drawn, so a caller need keep no more. `result` is the name of the
 * file that was written from them. */
#define TF_SHOW_MAX_SERIES TF_PICK_MAX
tf_status tf_show_plots(const tf_show *show, const char *result, size_t nplots,
                        const tf_plot *plots, tf_error *err);

/* The same without picking among them. The show must have a view. */
tf_status tf_show_all(const tf_show *show, const char *result, size_t nplots, const tf_plot *plots,
                      tf_error *err);

/* The same for fits of the series of `input`, whose labels are shown if `labelled`. */
tf_status tf_show_fits(const tf_show *show, const char *result, const char *input, size_t nfits,
                       const tf_fit *fits, bool labelled, tf_error *err);

/* The parameters display, ds9 and plotfile of the fitting tasks. Start from a zeroed struct, and
 * free plotfile even after a failure. */
typedef struct {
    tf_show show;
    char *plotfile;
    size_t most; /* series of a file that are shown; 0 if nothing is */
} run_display;

/* Takes them, and checks them against the run's files. Status: as tf_show_check */
tf_status run_display_get(const task_params *par, const run_files *files, bool clobber,
                          run_display *display, tf_error *err);

#endif
