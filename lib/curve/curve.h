/* Building a tf_curve. */
#ifndef TF_CURVE_CURVE_H
#define TF_CURVE_CURVE_H

#include "trendfilt.h"

/* Gives the curve, zeroed or in use, this degree and room for npieces >= 1, keeping the
 * pieces that still fit. On TF_ENOMEM it is left empty. */
tf_status tf_curve_resize(tf_curve *curve, int degree, size_t npieces, tf_error *err);

/* Makes `to`, zeroed or in use, a copy of `from`. */
tf_status tf_curve_copy(const tf_curve *from, tf_curve *to, tf_error *err);

void tf_curve_swap(tf_curve *a, tf_curve *b);

/* Whether x lies in the range that was fitted; for a folded curve, any finite x does. */
bool tf_curve_covers(const tf_curve *curve, double x);

/* The curve's own variable t at x: the phase if the curve is folded, and otherwise x. */
double tf_curve_variable(const tf_curve *curve, double x);

/* TF_EARG unless the curve has pieces and the derivative is one that can be evaluated. */
tf_status tf_curve_check(const tf_curve *curve, int derivative, tf_error *err);

/* tf_curve_eval without its checks, and in the curve's own variable t: phase, if it is folded. */
void tf_curve_at(const tf_curve *curve, int derivative, size_t n, const double *t, double *value);

/* A Bayesian fit's pieces are short, and mean nothing beyond the data, where it stays level. This
 * corrects the values that tf_curve_eval gave there. */
void tf_curve_hold_ends(const tf_curve *curve, int derivative, size_t n, const double *x,
                        double *value);

/* Linear extrapolation to an x beyond the fitted range, along the tangent at the nearer end. */
double tf_curve_tangent(const tf_curve *curve, double x);

/* Joins runs of the pieces of a cubic curve into one wherever that moves the polynomial by less
 * than the tolerance.
 *
 * Returned: thin  zeroed or in use
 * Status:   TF_ENOMEM */
tf_status tf_curve_thin(const tf_curve *curve, double tolerance, tf_curve *thin, tf_error *err);

#endif
