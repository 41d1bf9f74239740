/* Degree 0, the fused lasso, by dynamic programming in O(n) (Johnson 2013). */
#ifndef TF_SOLVE_FUSED_H
#define TF_SOLVE_FUSED_H

#include "base/array.h"
#include "solve/problem.h"

/* Start from {0}, and free both arrays. */
typedef struct {
    tf_doubles upper;
    struct tf_fused_breakpoint *breakpoints;
    size_t breakpoint_room;
} tf_fused;

/* Solves the problem as if k were 0 and it were not periodic; x is not read, and a NULL w is 1.
 * Neighbours in fit [n] that are fused are exactly equal. False if memory ran out. */
bool tf_fused_solve(tf_fused *fused, const tf_problem *problem, double *fit);

/* The steps in such a fit. False if memory ran out. */
bool tf_fused_knots(size_t n, const double *fit, tf_knots *knots);

#endif
