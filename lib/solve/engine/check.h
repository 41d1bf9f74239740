/* The optimality check. It recomputes the conditions from the data, and allows for its own rounding
 * errors. */
#ifndef TF_SOLVE_ENGINE_CHECK_H
#define TF_SOLVE_ENGINE_CHECK_H

#include "solve/engine/cycle.h"
#include "solve/engine/scan.h"

/* The most by which |u| plus its rounding error may exceed the penalty, as a fraction of the
 * penalty. Also the most by which a Newton step may move the fit, in units of the noise. */
#define TOLERANCE 1e-8

/* The Newton step is trusted only if the relative error of every pivot is less than this. */
#define PIVOT_TOLERANCE 0.01

/* Propagates a bound on the rounding error of P across a piece, and returns whether the piece's
 * pivot is much larger than its error. To first order an error in P goes through the same
 * elimination as P does, and each piece adds one rounding of its matrix's diagonal. */
KERNEL bool pivot_is_reliable(const piece *p, real *rounding_bound, const int k)
{
    real h[TRI(ORDER, 0)] = {0}, unused[ORDER] = {0};
    const real pivot = 1 / p->inverse_pivot;

    pull_back(p->map, rounding_bound, p->q, k, h, unused, k);
    h[TRI(k, k)] += EPSILON * pivot;
    UNROLLED (i, k) {
        h[TRI(i, i)] += EPSILON * (magnitude(p->p[TRI(i, i)]) + p->gain[i] * p->gain[i] * pivot);
        UNROLLED (j, i + 1)
            rounding_bound[TRI(i, j)] = h[TRI(i, j)] - p->gain[i] * h[TRI(k, j)] -
                                        p->gain[j] * (h[TRI(k, i)] - p->gain[i] * h[TRI(k, k)]);
    }
    return p->inverse_pivot > 0 && magnitude(h[TRI(k, k)]) * p->inverse_pivot < PIVOT_TOLERANCE;
}

/* The same for the k pivots of the first piece's lower coefficients. */
KERNEL bool first_pivots_are_reliable(const piece *head, const real *rounding_bound, const int k)
{
    for (int i = 0; i < k; i++) {
        real p[TRI(ORDER - 1, 0)], unit[ORDER] = {0};

        memcpy(p, head->p, (size_t)TRI(k, 0) * sizeof *p);
        unit[i] = 1;
        solve_symmetric(p, unit, k);
        if (!(unit[i] > 0 && unit[i] * magnitude(rounding_bound[TRI(i, i)]) < PIVOT_TOLERANCE))
            return false;
    }
    return true;
}

/* Like larger(), but returns NaN if either is NaN. */
KERNEL real larger_or_nan(real a, real b)
{
    return a > b || a != a ? a : b;
}

KERNEL tf_outcome check_pieces(const engine *e, bool fixed_knots, const int k)
{
    real carry[ORDER] = {0}, rounding_bound[TRI(ORDER - 1, 0)] = {0}, p[TRI(ORDER - 1, 0)];
    real chi2 = 0, max_dual = 0, shift = 0, length = 1;
    bool reliable = true;

    for (const piece *now = e->tail.previous; now; now = now->previous) {
        scan found = piece_scan(e, now, INFINITY, k);

        chi2 += found.chi2;
        if (found.max_dual != 0)
            max_dual = larger_or_nan(max_dual, found.max_dual + magnitude(found.mismatch[k]));

        /* The mismatches are the gradient of the objective that rounding has left. Sweeping them
         * gives the sum of squares of the Newton step that would remove it. Each piece's term is
         * divided by the number of points nearby, to give a mean square for each point. */
        UNROLLED (l, k + 1)
            found.mismatch[l] = map_backward(found.mismatch[l], now->map, carry, l, k);
        const real top = eliminate_top(now, found.mismatch, k);
        length = larger(length / 2, (real)(now->next->first - now->first));
        shift = larger_or_nan(shift, top * top * now->inverse_pivot / length);
        memcpy(carry, found.mismatch, (size_t)k * sizeof *carry);
        reliable &= pivot_is_reliable(now, rounding_bound, k);
    }
    reliable &= first_pivots_are_reliable(e->head, rounding_bound, k);
    memcpy(p, e->head->p, (size_t)TRI(k, 0) * sizeof *p);
    shift = larger_or_nan(shift, magnitude(solve_symmetric(p, carry, k)) / length);
    if (e->problem.periodic)
        shift = larger_or_nan(shift, magnitude(cycle_correction(e, carry)) / length);

    real kkt = sqrt((double)shift) / e->problem.noise;
    if (!fixed_knots && !(max_dual <= e->penalty))
        kkt = larger_or_nan(kkt, max_dual / e->penalty - 1);
    return (tf_outcome){.optimal = reliable && kkt <= TOLERANCE,
                        .kkt = (double)kkt,
                        .chi2 = (double)chi2,
                        .max_dual = (double)max_dual};
}

/* Checks the last fit of the whole list, whose knots must already have the right signs. */
ONCE tf_outcome check(const engine *e, bool fixed_knots)
{
    return BY_DEGREE(check_pieces, e, fixed_knots);
}

#endif
