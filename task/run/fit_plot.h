/* What is drawn of a tf_fit. */
#ifndef TF_RUN_FIT_PLOT_H
#define TF_RUN_FIT_PLOT_H

#include "api/fit.h"
#include "plot/scene.h"

/* A plot of a series and its fit, continuum or catalog, without a title. It points into the fit,
 * and into `memory`, which the caller frees. False if there is none to be had. */
bool fit_plot(const tf_fit *fit, tf_plot *plot, void **memory);

#endif
