/* The best fit with given knots and signs: a Riccati sweep backward over the pieces, then a
 * pass forward. Neither touches the data. */
#ifndef TF_SOLVE_ENGINE_SWEEP_H
#define TF_SOLVE_ENGINE_SWEEP_H

#include "solve/engine/measure.h"

/* Solves the packed symmetric system a x = b. Overwrites b with x, destroys a, and returns b' a^-1
 * b. */
KERNEL real solve_symmetric(real *a, real *b, int length)
{
    real energy = 0;

    for (int i = length - 1; i >= 0; i--) {
        energy += b[i] * (b[i] / a[TRI(i, i)]);
        for (int j = 0; j < i; j++) {
            const real ratio = a[TRI(i, j)] / a[TRI(i, i)];
            b[j] -= ratio * b[i];
            for (int l = 0; l <= j; l++)
                a[TRI(j, l)] -= ratio * a[TRI(i, l)];
        }
    }
    for (int i = 0; i < length; i++) {
        for (int j = 0; j < i; j++)
            b[i] -= a[TRI(i, j)] * b[j];
        b[i] /= a[TRI(i, i)];
    }
    return energy;
}

KERNEL void sweep_backward(piece *first, piece *after, const int k)
{
    real p[TRI(ORDER - 1, 0)], q[ORDER - 1];

    memcpy(p, after->p, (size_t)TRI(k, 0) * sizeof *p);
    memcpy(q, after->q, (size_t)k * sizeof *q);
    for (piece *now = after; now != first;) {
        const real next_penalty = now->signed_penalty;
        real h[TRI(ORDER, 0)], g[ORDER];

        now = now->previous;
        UNROLLED (i, k + 1) {
            g[i] = now->rhs[i];
            UNROLLED (j, i + 1)
                h[TRI(i, j)] = now->gram[TRI(i, j)];
        }
        g[k] += next_penalty - now->signed_penalty;
        pull_back(now->map, p, q, k, h, g, k);

        const real inverse = now->inverse_pivot = 1 / h[TRI(k, k)];
        now->gain[k] = g[k] * inverse;
        UNROLLED (i, k) {
            now->gain[i] = h[TRI(k, i)] * inverse;
            now->q[i] = q[i] = g[i] - h[TRI(k, i)] * g[k] * inverse;
            UNROLLED (j, i + 1)
                now->p[TRI(i, j)] = p[TRI(i, j)] =
                    h[TRI(i, j)] - h[TRI(k, i)] * h[TRI(k, j)] * inverse;
        }
    }
}

/* No earlier piece fixes the first piece's lower coefficients, so they are solved for. */
KERNEL void solve_first_piece(engine *e, const int k)
{
    real p[TRI(ORDER - 1, 0)];

    memcpy(p, e->head->p, (size_t)TRI(k, 0) * sizeof *p);
    for (int i = 0; i < k; i++)
        e->head->coef[i] = e->head->q[i] - e->start_costate[i];
    solve_symmetric(p, e->head->coef, k);
}

/* Computes the coefficients of each piece, starting from the lower ones of `first`, and fills a
 * slot for each. The knot at the start of `first` is kept whatever its sign. Returns the number of
 * pieces. */
KERNEL size_t sweep_forward(piece *first, const piece *after, slot *slots, const int k)
{
    real c[ORDER] = {0};
    size_t count = 0;

    memcpy(c, first->coef, (size_t)k * sizeof *c);
    for (piece *now = first; now != after; now = now->next) {
        real top = now->gain[k];

        UNROLLED (i, k)
            top -= now->gain[i] * c[i];
        slots[count].piece = now;
        slots[count++].step = (double)(top - c[k]) * now->sign;
        c[k] = top;
        UNROLLED (i, k + 1) {
            now->coef[i] = c[i];
            c[i] = map_forward(now->map, c, i, k);
        }
    }
    slots[0].step = first->feasible;
    return count;
}

/* Carries a vector g of length k + 1, a cost linear in a piece's coefficients, through the
 * elimination of the top one. Returns the part that acts on the top one, and leaves in g the
 * cost on the lower ones. */
KERNEL real eliminate_top(const piece *p, real *g, const int k)
{
    UNROLLED (i, k)
        g[i] -= p->gain[i] * g[k];
    return g[k];
}

#endif
