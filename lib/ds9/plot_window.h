/* Drawing a scene in DS9's plot windows. */
#ifndef TF_DS9_PLOT_WINDOW_H
#define TF_DS9_PLOT_WINDOW_H

#include "ds9/connection.h"
#include "plot/scene.h"

/* Draws the fit and the residuals in the window "trendfilt", and any risk curve in "tfrisk".
 * A window that is open keeps its place and size. A DS9 that does not allow Tcl gets no tags.
 *
 * Given:    live_plot  NULL, or the text of par/live_plot.tcl, to replace the plot in place where
 *                      that can be done: at once, without flicker, and keeping its zoom
 *           plot_tags  the text of par/plot_tags.tcl
 */
tf_status tf_plot_window_draw(tf_ds9 *ds9, const tf_scene *scene, const char *live_plot,
                              const char *plot_tags, tf_error *err);

#endif
