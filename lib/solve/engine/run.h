/* An engine's entry point, which the including file names by defining ENGINE. It builds the pieces
 * from the knots, searches, checks, and converts the result to knots and a curve. */
#ifndef TF_SOLVE_ENGINE_RUN_H
#define TF_SOLVE_ENGINE_RUN_H

#include "curve/curve.h"
#include "solve/engine/search.h"

/* The rounding error allowed in evaluating a row of the curve in double, in units of the noise. It
 * is a tenth of the TOLERANCE of the check. */
#define ROW_TOLERANCE 1e-9

static bool pieces_from_knots(engine *e, const tf_knots *knots)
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
        last->feasible = fabs(knots->at[j].jump) / tf_factorial(e->problem.k);
    }
    pieces_measure(e, e->head, &e->tail);
    return true;
}

static bool knots_from_pieces(const engine *e, tf_knots *knots)
{
    if (!tf_array_reserve(&knots->at, &knots->room, e->count, sizeof *knots->at))
        return false;
    knots->count = 0;
    for (const piece *p = e->head->next; p != &e->tail; p = p->next)
        knots->at[knots->count++] =
            (tf_knot){p->first, copysign(p->feasible * tf_factorial(e->problem.k), p->sign)};
    return true;
}

/* The piece's coefficients in powers of t - origin. */
KERNEL void expand_about(const double *x, const piece *p, double origin, double *taylor,
                         const int k)
{
    real c[ORDER];

    memcpy(c, p->coef, (size_t)(k + 1) * sizeof *c);
    UNROLLED (m, k + 1) {
        UNROLL
        for (int l = k - 1; l >= m; l--)
            c[l] += ((real)origin - x[p->first + (size_t)(l - m)]) * c[l + 1];
        taylor[m] = (double)c[m];
    }
}

/* Whether a row about `origin` gives the fit at point i without serious cancellation. */
KERNEL bool row_is_accurate(const tf_problem *problem, const double *taylor, double origin,
                            size_t i, const int k)
{
    double size = 0;

    UNROLL
    for (int m = k; m > 0; m--)
        size = (size + fabs(taylor[m])) * (problem->x[i] - origin);
    const double loss = size * DBL_EPSILON, allowed = ROW_TOLERANCE * problem->noise;
    return loss * loss * problem->w[i] <= allowed * allowed ||
           size <= 1e3 * (fabs(taylor[0]) + fabs(problem->y[i]));
}

/* Appends a row of the curve for each piece, expanded about the first point that no other piece
 * passes through. If the polynomial grows so large across a gap that this would lose precision, the
 * piece gets another row, expanded about a point beyond the gap. */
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
            if (row_is_accurate(&e->problem, taylor, origin, end - 1, k))
                break;
            while (row_is_accurate(&e->problem, taylor, origin, i, k))
                i++;
            if (tf_curve_resize(curve, k, ++room, NULL) != TF_OK)
                return false;
        }
        rows++;
        i = end;
    }
    return true;
}

bool ENGINE(tf_engine_job *job)
{
    const int k = job->problem->k;
    engine e = {.problem = *job->problem, .memory = job->memory};
    const bool fixed_knots = job->mode == TF_ENGINE_FIXED_KNOTS;
    bool converged = true;

    e.penalty = (real)e.problem.lambda * tf_factorial(k);
    job->outcome = (tf_outcome){.kkt = INFINITY};
    if (!pieces_from_knots(&e, job->knots))
        return false;
    if (fixed_knots) {
        size_t count;
        if (!window_slots(&e, (window){.first = e.head, .after = &e.tail}, &count))
            return false;
    } else {
        converged = search(&e);
        if (e.out_of_memory || !knots_from_pieces(&e, job->knots))
            return false;
    }
    if (converged && job->mode != TF_ENGINE_APPROXIMATE) {
        job->outcome = e.outcome.optimal ? e.outcome : check(&e, fixed_knots);
        job->outcome.max_dual /= tf_factorial(k);
    }
    return !job->outcome.optimal || !job->curve || BY_DEGREE(curve_from_pieces, &e, job->curve);
}

#endif
