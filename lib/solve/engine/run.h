/* An engine's entry point, named ENGINE: from knots to pieces, the search, and back. */
#ifndef TF_SOLVE_ENGINE_RUN_H
#define TF_SOLVE_ENGINE_RUN_H

#include "curve/curve.h"
#include "solve/engine/search.h"

/* Evaluating a row of the curve in double may lose this much, in units of the noise. */
#define ROW_TOLERANCE 1e-9

static const double factorial[] = {1, 1, 2, 6};

KERNEL bool pieces_from_knots(engine *e, const tf_knots *knots, const int k)
{
    piece *last = e->head = piece_new(e);

    if (!last)
        return false;
    *last = (piece){.next = &e->tail};
    e->tail = (piece){.previous = last, .first = e->problem.n};
    e->count = 1;
    for (size_t j = 0; j < knots->count; j++) {
        last = piece_insert(e, last, knots->at[j].first, copysign(1, knots->at[j].jump));
        if (!last)
            return false;
        last->feasible = fabs(knots->at[j].jump) / factorial[k];
    }
    for (piece *p = e->head; p != &e->tail; p = p->next)
        piece_measure(e, p, k);
    return true;
}

static bool knots_from_pieces(const engine *e, tf_knots *knots)
{
    if (!tf_array_reserve(&knots->at, &knots->room, e->count, sizeof *knots->at))
        return false;
    knots->count = 0;
    for (const piece *p = e->head->next; p != &e->tail; p = p->next)
        knots->at[knots->count++] =
            (tf_knot){p->first, copysign(p->feasible * factorial[e->problem.k], p->sign)};
    return true;
}

/* The piece's coefficients in powers of t - origin. */
KERNEL void expand_about(const double *x, const piece *p, double origin, double *taylor,
                         const int k)
{
    real c[ORDER];

    memcpy(c, p->coef, (size_t)(k + 1) * sizeof *c);
    UNROLL
    for (int m = 0; m <= k; m++) {
        UNROLL
        for (int l = k - 1; l >= m; l--)
            c[l] += ((real)origin - x[p->first + (size_t)(l - m)]) * c[l + 1];
        taylor[m] = (double)c[m];
    }
}

/* Whether a row about `origin` gives the fit at point i without serious cancellation. */
KERNEL bool row_reaches(const tf_problem *problem, const double *taylor, double origin, size_t i,
                        const int k)
{
    double size = 0;

    UNROLL
    for (int m = k; m > 0; m--)
        size = (size + fabs(taylor[m])) * (problem->x[i] - origin);
    const double loss = size * DBL_EPSILON, allowed = ROW_TOLERANCE * problem->noise;
    return loss * loss * problem->w[i] <= allowed * allowed ||
           size <= 1e3 * (fabs(taylor[0]) + fabs(problem->y[i]));
}

/* Appends a row for each piece, expanded about the first point that it alone passes through. A
 * piece that swings far across a gap gets another row beyond it. */
KERNEL bool curve_from_pieces(const engine *e, tf_curve *curve, const int k)
{
    const double *x = e->problem.x;
    size_t rows = curve->npieces, room = rows + e->count, i = 0;

    if (tf_curve_resize(curve, k, room, NULL) != TF_OK)
        return false;
    for (const piece *p = e->head; p != &e->tail; p = p->next) {
        const size_t end = p->next == &e->tail ? e->problem.n : p->next->first + (size_t)k;

        for (;; rows++) {
            double *taylor = curve->coef + rows * (size_t)(k + 1);
            const double origin = x[i];

            curve->start[rows] = x[i > 0 ? i - 1 : 0];
            curve->origin[rows] = origin;
            expand_about(x, p, origin, taylor, k);
            if (row_reaches(&e->problem, taylor, origin, end - 1, k))
                break;
            while (row_reaches(&e->problem, taylor, origin, i, k))
                i++;
            if (tf_curve_resize(curve, k, ++room, NULL) != TF_OK)
                return false;
        }
        rows++;
        i = end;
    }
    return true;
}

KERNEL bool run(tf_engine_job *job, const int k)
{
    engine e = {.problem = *job->problem, .memory = job->memory};
    const bool hold = job->mode == TF_ENGINE_HOLD;
    bool settled = true;

    e.price = (real)e.problem.lambda * factorial[k];
    job->outcome = (tf_outcome){.kkt = INFINITY};
    if (!pieces_from_knots(&e, job->knots, k))
        return false;
    if (hold) {
        size_t count;
        if (!window_slots(&e, (window){.first = e.head, .after = &e.tail}, &count, k))
            return false;
    } else {
        settled = search(&e, k);
        if (e.out_of_memory || !knots_from_pieces(&e, job->knots))
            return false;
    }
    if (settled && job->mode != TF_ENGINE_ROUGH) {
        job->outcome = e.outcome.optimal ? e.outcome : check(&e, hold, k);
        job->outcome.peak /= factorial[k];
    }
    return !job->outcome.optimal || !job->curve || curve_from_pieces(&e, job->curve, k);
}

bool ENGINE(tf_engine_job *job)
{
    switch (job->problem->k) {
    case 0:
        return run(job, 0);
    case 1:
        return run(job, 1);
    case 2:
        return run(job, 2);
    default:
        return run(job, 3);
    }
}

#endif
