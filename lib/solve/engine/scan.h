/* The dual variable inside a piece.
 *
 * The costate at point i is the vector of sums, over all points from i on, of the weighted
 * residual times the Newton basis at i. Its top entry, u, is the pull of the data on a knot at
 * i. The fit is optimal if |u| nowhere exceeds the price of a knot. Each piece restarts the sums
 * from the sweep's value at its end, so rounding cannot build up along the series, and what the
 * sums miss the sweep's value by at its start measures the rounding.
 */
#ifndef TF_SOLVE_ENGINE_SCAN_H
#define TF_SOLVE_ENGINE_SCAN_H

#include "solve/engine/piece.h"

typedef struct {
    real high, low;         /* the extremes of u * slack beyond the limit; else +-limit */
    size_t high_at, low_at; /* where they are; 0 if there is none */
    real peak;              /* the largest |u| * slack */
    real miss[ORDER];       /* of the costate, at the piece's start */
    real chi2;
} scan;

/* The sweep's costate at the start of a piece whose lower coefficients are c. */
KERNEL void costate_of(const piece *p, const real *c, real *costate, const int k)
{
    UNROLL
    for (int i = 0; i < k; i++) {
        costate[i] = p->q[i];
        UNROLL
        for (int j = 0; j < k; j++)
            costate[i] -= p->p[SYM(i, j)] * c[j];
    }
    costate[k] = p->force;
}

/* Moves the costate from point i + 1 to i, and returns i's term of chi-squared. */
KERNEL real costate_step(const tf_problem *problem, const real *node, const real *c, size_t i,
                         real *costate, const int k)
{
    const real t = problem->x[i];
    real fit = c[k];

    UNROLL
    for (int l = k; l > 0; l--) {
        fit = c[l - 1] + (t - node[l - 1]) * fit;
        costate[l] += (problem->x[i + (size_t)l] - t) * costate[l - 1];
    }
    const real residual = problem->y[i] - fit, weighted = problem->w[i] * residual;
    costate[0] += weighted;
    return weighted * residual;
}

/* What the caller does not use of the result is never computed. */
KERNEL scan piece_scan(const engine *e, const piece *p, real limit, const int k)
{
    const tf_problem problem = e->problem;
    const size_t a = p->first, last_knot = problem.n - (size_t)k - 1;
    scan found = {.high = limit, .low = -limit};
    real node[ORDER], c[ORDER], end[ORDER], costate[ORDER];
    size_t i = p->next->first - 1;

    UNROLL
    for (int l = 0; l <= k; l++) {
        node[l] = problem.x[a + (size_t)l];
        c[l] = p->coef[l];
        end[l] = map_forward(p->map, p->coef, l, k);
    }
    costate_of(p->next, end, costate, k);
    for (; i > last_knot; i--)
        found.chi2 += costate_step(&problem, node, c, i, costate, k);
    for (; i > a; i--) {
        found.chi2 += costate_step(&problem, node, c, i, costate, k);

        const real u = problem.slack ? costate[k] * problem.slack[i] : costate[k];
        found.peak = larger(found.peak, magnitude(u));
        if (magnitude(u) > limit) {
            found.high_at = u > found.high ? i : found.high_at;
            found.high = larger(found.high, u);
            found.low_at = u < found.low ? i : found.low_at;
            found.low = found.low < u ? found.low : u;
        }
    }
    found.chi2 += costate_step(&problem, node, c, a, costate, k);
    costate_of(p, c, found.miss, k);
    UNROLL
    for (int l = 0; l <= k; l++)
        found.miss[l] = costate[l] - (p == e->head ? e->inflow[l] : found.miss[l]);
    return found;
}

#endif
