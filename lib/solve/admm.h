/* The specialised ADMM of Ramdas & Tibshirani (2016), which the paper uses. It splits on the
 * k-th derivative, alpha = S f, and alternates a banded solve for f with an exact fused lasso
 * for alpha. It is here as a cross-check and a baseline: it is slow, and only approximate. */
#ifndef TF_SOLVE_ADMM_H
#define TF_SOLVE_ADMM_H

#include "solve/exact.h"

/* Solves a problem that is not periodic, with k >= 1 and lambda > 0.
 *
 * Given:    scratch  borrowed, like the workspace `exact`
 *           state    [2 n] zeros, or what a solve on the same x left there, as a warm start
 * Returned: knots    where alpha steps
 *           curve    unless NULL, gets the piecewise polynomial on those knots nearest to f
 *           outcome  optimal says whether the residuals met the stopping rule, and kkt is the
 *                    larger of the two relative residuals
 * Status:   TF_ESOLVE if the banded system is singular to working precision, TF_ENOMEM
 */
tf_status tf_admm_solve(tf_exact *exact, tf_doubles *scratch, const tf_problem *problem,
                        double *state, tf_knots *knots, tf_curve *curve, tf_outcome *outcome,
                        tf_error *err);

#endif
