/* Poisson and quantile fits, by proximal Newton steps: each replaces the loss by a parabola at
 * the current fit, and solves that exactly as a least-squares problem. */
#ifndef TF_MODEL_NEWTON_H
#define TF_MODEL_NEWTON_H

#include "model/squares.h"

/* As tf_squares_fit, with the Poisson loss for such a sample and otherwise the quantile's.
 *
 * Given:    scratch  borrowed
 *           curve    an earlier fit to start from, or empty; it is replaced
 * Returned: summary  chi2 is twice the loss. kkt includes by how much, in units of their noise,
 *                    the data would have to change for the fit to be the exact optimum
 * Status:   TF_ESOLVE if that does not become negligible
 */
tf_status tf_newton_fit(tf_squares *squares, tf_doubles *scratch, const tf_sample *sample,
                        double quantile, tf_values values, double lambda, tf_start *start,
                        tf_curve *curve, tf_summary *summary, tf_error *err);

/* That loss at point i of the sample for a fit f, on the scale of half a chi-squared. */
double tf_newton_loss(const tf_sample *sample, double quantile, size_t i, double f);

#endif
