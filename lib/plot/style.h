/* The colours of a scene's layers, and their names in the legend. */
#ifndef TF_PLOT_STYLE_H
#define TF_PLOT_STYLE_H

#include "plot/panel.h"
#include "plot/samples.h"

/* The usual colour of a kind of layer. */
tf_colour tf_style_colour(tf_layer_kind kind);

/* Colours and names the layers of a panel that is not yet finished. With several groups, series
 * number i is group i: each has its own colour, and is listed by its label and its shift. If there
 * are fewer groups than series, none is listed. */
void tf_style_apply(tf_panel *panel, const tf_samples *series, size_t nseries, size_t ngroups);

/* A layer without marks, that stands in a legend for those of its kind in every colour. */
tf_layer tf_style_key(tf_layer_kind kind, const tf_plot *plot);

#endif
