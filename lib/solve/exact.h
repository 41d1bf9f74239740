/* The exact solver: a good start, then the engine in ever wider arithmetic until its fit passes
 * the optimality check. */
#ifndef TF_SOLVE_EXACT_H
#define TF_SOLVE_EXACT_H

#include "solve/engine.h"
#include "solve/fused.h"

/* A workspace. Start from {0}. No result depends on what it was last used for. */
typedef struct {
    tf_engine_memory engine;
    tf_fused fused;
    tf_doubles scratch;
    bool portable; /* leave the vector engine unused */
} tf_exact;

/* Solves the problem.
 *
 * Given:    knots    the start, or none; replaced by the fit's
 * Returned: curve    the fit's pieces are appended to it, unless it is NULL
 * Status:   TF_ESOLVE if the widest arithmetic fails the check, TF_ENOMEM
 */
tf_status tf_exact_solve(tf_exact *exact, const tf_problem *problem, tf_knots *knots,
                         tf_curve *curve, tf_outcome *outcome, tf_error *err);

/* The same with the knots and their signs held: for lambda = 0, least squares on them. */
tf_status tf_exact_refit(tf_exact *exact, const tf_problem *problem, tf_knots *knots,
                         tf_curve *curve, tf_outcome *outcome, tf_error *err);

void tf_exact_free(tf_exact *exact);

#endif
