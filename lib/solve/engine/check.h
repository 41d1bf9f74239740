/* The proof that a fit is optimal, from the data and with its own rounding allowed for. */
#ifndef TF_SOLVE_ENGINE_CHECK_H
#define TF_SOLVE_ENGINE_CHECK_H

#include "solve/engine/cycle.h"
#include "solve/engine/scan.h"

/* The most by which |u|, with its rounding added, may exceed the price, as a fraction of it; and
 * the most by which a Newton step may move the fit, in units of the noise. */
#define TOLERANCE 1e-8

/* A pivot must be known to this fraction for the Newton step to be believed. */
#define PIVOT_TOLERANCE 0.01

/* Carries `doubt`, a bound on the rounding error of P, across a piece, and says whether the
 * piece's pivot stands clear of it. To first order an error in P goes through the same
 * elimination as P does, and each piece adds a rounding of its matrix's diagonal. */
KERNEL bool pivot_is_sound(const piece *p, real *doubt, const int k)
{
    real h[TRI(ORDER, 0)] = {0}, unused[ORDER] = {0};
    const real pivot = 1 / p->inverse_pivot;

    pull_back(p->map, doubt, p->q, k, h, unused, k);
    h[TRI(k, k)] += EPSILON * pivot;
    UNROLL
    for (int i = 0; i < k; i++) {
        h[TRI(i, i)] += EPSILON * (magnitude(p->p[TRI(i, i)]) + p->gain[i] * p->gain[i] * pivot);
        UNROLL
        for (int j = 0; j <= i; j++)
            doubt[TRI(i, j)] = h[TRI(i, j)] - p->gain[i] * h[TRI(k, j)] -
                               p->gain[j] * (h[TRI(k, i)] - p->gain[i] * h[TRI(k, k)]);
    }
    return p->inverse_pivot > 0 && magnitude(h[TRI(k, k)]) * p->inverse_pivot < PIVOT_TOLERANCE;
}

/* The same for the k pivots of the first piece's lower coefficients. */
KERNEL bool turn_is_sound(const piece *head, const real *doubt, const int k)
{
    for (int i = 0; i < k; i++) {
        real p[TRI(ORDER - 1, 0)], unit[ORDER] = {0};

        memcpy(p, head->p, (size_t)TRI(k, 0) * sizeof *p);
        unit[i] = 1;
        solve_symmetric(p, unit, k);
        if (!(unit[i] > 0 && unit[i] * magnitude(doubt[TRI(i, i)]) < PIVOT_TOLERANCE))
            return false;
    }
    return true;
}

/* Like larger(), but a NaN wins. */
KERNEL real worse(real a, real b)
{
    return a > b || a != a ? a : b;
}

/* Judges the fit that was last swept over the whole list, whose knots have the right signs. */
KERNEL tf_outcome check(const engine *e, bool hold, const int k)
{
    real carry[ORDER] = {0}, doubt[TRI(ORDER - 1, 0)] = {0}, p[TRI(ORDER - 1, 0)];
    real chi2 = 0, peak = 0, shift = 0, length = 1;
    bool sound = true;

    for (const piece *now = e->tail.previous; now; now = now->previous) {
        scan found = piece_scan(e, now, INFINITY, k);

        chi2 += found.chi2;
        if (found.peak != 0)
            peak = worse(peak, found.peak + magnitude(found.miss[k]));

        /* The misses are the gradient that rounding left. Sweeping them gives the Newton step's
         * sum of squares, which each piece's share spreads over the points around it. */
        UNROLL
        for (int l = 0; l <= k; l++)
            found.miss[l] = map_backward(found.miss[l], now->map, carry, l, k);
        const real top = eliminate_top(now, found.miss, k);
        length = larger(length / 2, (real)(now->next->first - now->first));
        shift = worse(shift, top * top * now->inverse_pivot / length);
        memcpy(carry, found.miss, (size_t)k * sizeof *carry);
        sound &= pivot_is_sound(now, doubt, k);
    }
    sound &= turn_is_sound(e->head, doubt, k);
    memcpy(p, e->head->p, (size_t)TRI(k, 0) * sizeof *p);
    shift = worse(shift, magnitude(solve_symmetric(p, carry, k)) / length);
    if (e->problem.periodic)
        shift = worse(shift, magnitude(cycle_correction(e, carry, k)) / length);

    real kkt = sqrt((double)shift) / e->problem.noise;
    if (!hold && !(peak <= e->price))
        kkt = worse(kkt, peak / e->price - 1);
    return (tf_outcome){.optimal = sound && kkt <= TOLERANCE,
                        .kkt = (double)kkt,
                        .chi2 = (double)chi2,
                        .peak = (double)peak};
}

#endif
