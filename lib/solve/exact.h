/* The exact solver. It finds good starting knots, and then runs the active-set engine in increasing
 * precision until the fit passes the optimality check. help/solver.md explains it. */
#ifndef TF_SOLVE_EXACT_H
#define TF_SOLVE_EXACT_H

#include "solve/engine.h"
#include "solve/fused.h"

/* A workspace. Start from {0}. No result depends on what it was last used for. */
typedef struct {
    tf_engine_memory engine;
    tf_fused fused;
    tf_doubles scratch;
    bool portable; /* do not use the AVX2 engine */
} tf_exact;

/* Solves the problem.
 *
 * Given:    knots    the start, or none; replaced by the fit's
 * Returned: curve    the fit's pieces are appended to it, unless it is NULL
 * Status:   TF_ESOLVE if the widest arithmetic fails the check, TF_ENOMEM
 */
tf_status tf_exact_solve(tf_exact *exact, const tf_problem *problem, tf_knots *knots,
                         tf_curve *curve, tf_outcome *outcome, tf_error *err);

void tf_exact_free(tf_exact *exact);

#endif
