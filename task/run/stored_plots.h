/* Choosing series of a result file, and loading all that their plots need. */
#ifndef TF_RUN_STORED_PLOTS_H
#define TF_RUN_STORED_PLOTS_H

#include "plot/scene.h"
#include "result/stored.h"

/* Start from a zeroed struct, and free it even after a failure. */
typedef struct {
    size_t count, total;    /* those chosen, and those in the file */
    tf_plot *plot;          /* [count] */
    tf_stored_series *data; /* [count] what the plots point to */
    tf_stored *stored;
    tf_label title;
} stored_plots;

/* Where the view would show the band between sparse samples, this makes the replicates again.
 *
 * Given:    series  ranges of SERIES and names of filters, separated by commas; if it is NULL or
 *                   empty, plot/pick.h chooses
 * Status:   TF_EARG for a word that is neither; TF_EDATA if they hold no fit; as tf_stored_open
 */
tf_status stored_plots_load(const char *path, const char *series, const tf_view *view,
                            stored_plots *plots, tf_error *err);

void stored_plots_free(stored_plots *plots);

#endif
