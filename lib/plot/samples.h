/* A plot's samples in the order in which they are shown. */
#ifndef TF_PLOT_SAMPLES_H
#define TF_PLOT_SAMPLES_H

#include "base/string/ranges.h"
#include "plot/plot.h"

typedef struct {
    double t;     /* x, or its phase */
    size_t index; /* in the plot's arrays */
} tf_plot_point;

/* The samples whose x and y are finite. */
typedef struct {
    const tf_plot *plot;
    tf_curve curve; /* the plot's curve as a function of t; it shares the plot's arrays */
    size_t n;
    tf_plot_point *sample; /* [n] by rising t */
    size_t first, end;     /* those in view are first to end - 1 */
    tf_interval view;
    double step;  /* nine in ten steps between fitted samples are no longer than this */
    double shift; /* added to y and to the fit, to set the series apart from others */
} tf_samples;

/* The range of t over which the plot's curve holds. */
tf_interval tf_plot_range(const tf_plot *plot);

/* Returns false because memory ran out. Free the samples in either case. */
bool tf_samples_load(const tf_plot *plot, tf_interval view, tf_samples *samples);
void tf_samples_free(tf_samples *samples);

/* These take a place in `sample`. With `residual` they give what the lower panel shows: y less the
 * fit, or the normalised y. The error is NaN if it is unknown or unusable. */
tf_point tf_samples_state(const tf_samples *samples, size_t i);
double tf_samples_y(const tf_samples *samples, size_t i, bool residual);
double tf_samples_sigma(const tf_samples *samples, size_t i, bool residual);

/* The curve at t; NaN outside its range. */
double tf_samples_fit(const tf_samples *samples, double t);

#endif
