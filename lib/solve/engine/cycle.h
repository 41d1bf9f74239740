/* Making the ends of a periodic fit meet. The last polynomial, moved back a period, must equal
 * the first. These k + 1 constraints get Lagrange multipliers, which the sweep sees as linear
 * costs at its two ends. */
#ifndef TF_SOLVE_ENGINE_CYCLE_H
#define TF_SOLVE_ENGINE_CYCLE_H

#include "solve/engine/sweep.h"

/* A single piece has one top coefficient, so its last constraint holds by itself. */
KERNEL int cycle_constraints(const engine *e, const int k)
{
    return e->count > 1 ? k + 1 : k;
}

/* The map from the first piece's basis to the one that the padding repeats. */
KERNEL void cycle_map(const engine *e, real *map, const int k)
{
    map_between(e->problem.x, 0, (size_t)k + 1, map, k);
}

/* How far the fit's end is from its start, for each constraint. */
KERNEL void cycle_gap(const engine *e, real *gap, const int k)
{
    const piece *last = e->tail.previous;
    real map[TRI(ORDER - 1, 0)];

    cycle_map(e, map, k);
    for (int m = 0; m <= k; m++)
        gap[m] = map_forward(last->map, last->coef, m, k) - map_forward(map, e->head->coef, m, k);
}

/* The derivative of the gap with respect to the multipliers, as a packed symmetric matrix. A
 * backward sweep must have been done. */
KERNEL void cycle_response(const engine *e, real *response, const int k)
{
    real cost[ORDER][ORDER] = {{0}}, map[TRI(ORDER - 1, 0)];

    cycle_map(e, map, k);
    memset(response, 0, (size_t)TRI(k + 1, 0) * sizeof *response);
    for (int m = 0; m <= k; m++)
        cost[m][m] = 1;
    for (const piece *now = e->tail.previous; now; now = now->previous) {
        real top[ORDER];

        for (int m = 0; m <= k; m++) {
            real g[ORDER];

            for (int l = 0; l <= k; l++) {
                g[l] = map_backward(0, now->map, cost[m], l, k + 1);
                if (now == e->head && l >= m)
                    g[l] -= map_at(map, m, l);
            }
            top[m] = eliminate_top(now, g, k);
            memcpy(cost[m], g, (size_t)k * sizeof *g);
            cost[m][k] = 0;
            for (int l = 0; l <= m; l++)
                response[TRI(m, l)] += top[m] * top[l] * now->inverse_pivot;
        }
    }
    for (int m = 0; m <= k; m++) {
        real p[TRI(ORDER - 1, 0)], c[ORDER];

        memcpy(p, e->head->p, (size_t)TRI(k, 0) * sizeof *p);
        memcpy(c, cost[m], sizeof c);
        solve_symmetric(p, c, k);
        for (int l = 0; l <= m; l++)
            for (int i = 0; i < k; i++)
                response[TRI(m, l)] += cost[l][i] * c[i];
    }
}

KERNEL real solve_for_gap(const engine *e, real *change, const int k)
{
    real response[TRI(ORDER, 0)];

    cycle_gap(e, change, k);
    cycle_response(e, response, k);
    return solve_symmetric(response, change, cycle_constraints(e, k));
}

/* The change in the multipliers that would close the gap of the fit just swept. Returns the
 * weighted sum of squares by which it would move the fit. */
ONCE real cycle_correction(const engine *e, real *change)
{
    return BY_DEGREE(solve_for_gap, e, change);
}

/* Sets the multipliers to those that close the gap; the fit must then be swept again. */
KERNEL void cycle_close(engine *e, const int k)
{
    real change[ORDER], multiplier[ORDER], map[TRI(ORDER - 1, 0)];

    cycle_correction(e, change);
    for (int m = 0; m < k; m++)
        multiplier[m] = e->tail.q[m] -= change[m];
    multiplier[k] = e->tail.signed_penalty = e->count > 1 ? e->tail.signed_penalty - change[k] : 0;
    cycle_map(e, map, k);
    for (int l = 0; l <= k; l++)
        e->start_costate[l] = map_backward(0, map, multiplier, l, k + 1);
    e->head->signed_penalty = e->start_costate[k];
}

/* Solves the pieces of a window, and returns their number. The fit to the left of the window is
 * held fixed, and that to the right is represented by its cost from the last backward sweep. */
KERNEL size_t window_solve(engine *e, window span, slot *slots, const int k)
{
    for (int pass = e->problem.periodic ? 2 : 1;; pass--) {
        sweep_backward(span.first, span.after, k);
        if (span.first == e->head)
            solve_first_piece(e, k);

        const size_t count = sweep_forward(span.first, span.after, slots, k);
        if (pass == 1)
            return count;
        cycle_close(e, k);
    }
}

#endif
