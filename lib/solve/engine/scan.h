/* The dual variable inside a piece.
 *
 * The costate at point i is the vector of sums, over all points from i on, of the weighted residual
 * times the Newton basis at i. Its top entry is the dual variable u: the rate at which a new knot
 * at i would lower the squared error. The fit is optimal if |u| nowhere exceeds the penalty of a
 * knot.
 *
 * Each piece restarts the sums from the sweep's value at its end, so rounding errors cannot build
 * up along the series. At the start of the piece the sums should equal the sweep's value again, and
 * their mismatch measures the rounding error. */
#ifndef TF_SOLVE_ENGINE_SCAN_H
#define TF_SOLVE_ENGINE_SCAN_H

#include "solve/engine/piece.h"

typedef struct {
    real high, low;         /* the extremes of u * divisor beyond the limit; else +-limit */
    size_t high_at, low_at; /* where they are; 0 if there is none */
    real max_dual;          /* the largest |u| * divisor */
    real mismatch[ORDER];   /* of the costate, at the piece's start */
    real chi2;
} scan;

/* The sweep's costate at the start of a piece whose lower coefficients are c. */
KERNEL void costate_of(const piece *p, const real *c, real *costate, const int k)
{
    UNROLLED (i, k) {
        costate[i] = p->q[i];
        UNROLLED (j, k)
            costate[i] -= p->p[tf_pair(i, j)] * c[j];
    }
    costate[k] = p->signed_penalty;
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

/* Scans u through a piece. This is inlined, so fields that the caller ignores cost nothing. */
KERNEL scan piece_scan(const engine *e, const piece *p, real limit, const int k)
{
    const tf_problem problem = e->problem;
    const size_t a = p->first, last_knot = problem.n - (size_t)k - 1;
    scan found = {.high = limit, .low = -limit};
    real node[ORDER], c[ORDER], end[ORDER], costate[ORDER];
    size_t i = p->next->first - 1;

    UNROLLED (l, k + 1) {
        node[l] = problem.x[a + (size_t)l];
        c[l] = p->coef[l];
        end[l] = map_forward(p->map, p->coef, l, k);
    }
    costate_of(p->next, end, costate, k);
    for (; i > last_knot; i--)
        found.chi2 += costate_step(&problem, node, c, i, costate, k);
    for (; i > a; i--) {
        found.chi2 += costate_step(&problem, node, c, i, costate, k);

        const real u = problem.divisor ? costate[k] * problem.divisor[i] : costate[k];
        found.max_dual = larger(found.max_dual, magnitude(u));
        if (magnitude(u) > limit) {
            found.high_at = u > found.high ? i : found.high_at;
            found.high = larger(found.high, u);
            found.low_at = u < found.low ? i : found.low_at;
            found.low = found.low < u ? found.low : u;
        }
    }
    found.chi2 += costate_step(&problem, node, c, a, costate, k);
    costate_of(p, c, found.mismatch, k);
    UNROLLED (l, k + 1)
        found.mismatch[l] = costate[l] - (p == e->head ? e->start_costate[l] : found.mismatch[l]);
    return found;
}

#endif
