/* A stack's common signal: a spline through its bins, once the Bayesian trend filter has smoothed
 * them. So it follows real lines between the bins, and does not follow the noise. */
#ifndef TF_COMBINE_SIGNAL_H
#define TF_COMBINE_SIGNAL_H

#include "combine/stack.h"

/* Start from {0}. */
typedef struct {
    size_t n;
    double *x, *y, *curvature; /* [n]; a light curve's is straight between them, and has none */
} tf_signal;

/* Improves the signal from the grid's means, which it spoils. The points' shifts must be those that
 * the signal gave. Status: TF_ENOMEM */
tf_status tf_signal_update(tf_stack *stack, tf_signal *signal, tf_error *err);

/* Sets the input's shifts.
 *
 * Returned: expected [input->n]  the y that the signal gives; NULL if it is not wanted */
void tf_signal_apply(const tf_signal *signal, const tf_binning *grid, tf_stack_input *input,
                     double *expected);

void tf_signal_free(tf_signal *signal);

/* Smooths y [n] in place, in stretches so that memory is bounded. x rises, and all are finite.
 *
 * Given:    w         [n] or NULL
 * Returned: variance  [n] of the noise that was found; NULL if it is not wanted. Both it and y are
 *                     left alone if there are too few points.
 * Status:   TF_ENOMEM */
tf_status tf_signal_smooth(size_t n, const double *x, double *y, const double *w, double *variance,
                           tf_error *err);

#endif
