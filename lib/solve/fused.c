/* The least cost of the points up to i, as a function of f[i], has an increasing piecewise linear
 * derivative. Moving on to the next point clips that derivative to plus or minus the penalty of a
 * knot there. The two places where the clipping starts are the limits to which the backward pass
 * clips f[i + 1] to get f[i]. */
#include "solve/fused.h"

/* Where the derivative's slope and intercept change, going up. */
struct tf_fused_breakpoint {
    double at, slope, intercept;
};

/* The remaining breakpoints, usually few, in a ring buffer whose size is a power of two. */
typedef struct {
    tf_fused *store;
    size_t mask, first, end;
} ring;

static bool ring_grow(ring *r)
{
    const size_t size = r->mask + 1;
    tf_fused *store = r->store;

    if (!tf_array_reserve(&store->breakpoints, &store->breakpoint_room, 2 * size,
                          sizeof *store->breakpoints))
        return false;
    for (size_t i = 0; i < size; i++)
        store->breakpoints[size + i] = store->breakpoints[i];
    r->mask = 2 * size - 1;
    return true;
}

/* Finds where the derivative, which is slope * f + intercept below all breakpoints, reaches
 * `level`. Removes the breakpoints below that place, and returns it with the line that holds
 * there. */
static inline struct tf_fused_breakpoint rise_to(ring *r, double level, double slope,
                                                 double intercept)
{
    for (; r->first != r->end; r->first++) {
        const struct tf_fused_breakpoint *point = &r->store->breakpoints[r->first & r->mask];
        if (slope * point->at + intercept > level)
            break;
        slope += point->slope;
        intercept += point->intercept;
    }
    return (struct tf_fused_breakpoint){(level - intercept) / slope, slope, intercept};
}

/* The same from above. */
static inline struct tf_fused_breakpoint fall_to(ring *r, double level, double slope,
                                                 double intercept)
{
    for (; r->first != r->end; r->end--) {
        const struct tf_fused_breakpoint *point = &r->store->breakpoints[(r->end - 1) & r->mask];
        if (slope * point->at + intercept < level)
            break;
        slope -= point->slope;
        intercept -= point->intercept;
    }
    return (struct tf_fused_breakpoint){(level - intercept) / slope, slope, intercept};
}

bool tf_fused_solve(tf_fused *fused, const tf_problem *problem, double *fit)
{
    const size_t n = problem->n;
    ring r = {.store = fused, .mask = 63};
    double penalty = 0;

    if (!tf_doubles_reserve(&fused->upper, n) ||
        !tf_array_reserve(&fused->breakpoints, &fused->breakpoint_room, r.mask + 1,
                          sizeof *fused->breakpoints))
        return false;

    double *lower = fit, *upper = fused->upper.at;
    for (size_t i = 0; i < n; i++) {
        const double w = problem->w ? problem->w[i] : 1, wy = w * problem->y[i], before = penalty;

        if (i + 1 == n) {
            fit[i] = rise_to(&r, 0, w, -wy - before).at;
            break;
        }
        penalty = problem->divisor ? problem->lambda / problem->divisor[i + 1] : problem->lambda;

        const struct tf_fused_breakpoint low = rise_to(&r, -penalty, w, -wy - before);
        const struct tf_fused_breakpoint high = fall_to(&r, penalty, w, before - wy);
        if (r.end - r.first + 1 > r.mask && !ring_grow(&r))
            return false;
        lower[i] = low.at;
        upper[i] = high.at;
        fused->breakpoints[--r.first & r.mask] =
            (struct tf_fused_breakpoint){low.at, low.slope, low.intercept + penalty};
        fused->breakpoints[r.end++ & r.mask] =
            (struct tf_fused_breakpoint){high.at, -high.slope, penalty - high.intercept};
    }
    for (size_t i = n - 1; i-- > 0;) {
        const double capped = fit[i + 1] < upper[i] ? fit[i + 1] : upper[i];
        fit[i] = capped > lower[i] ? capped : lower[i];
    }
    return true;
}

bool tf_fused_knots(size_t n, const double *fit, tf_knots *knots)
{
    knots->count = 0;
    for (size_t i = 1; i < n; i++)
        if (fit[i] != fit[i - 1] && !tf_knots_add(knots, i, fit[i] - fit[i - 1]))
            return false;
    return true;
}
