/* The least cost of the points up to i, as a function of f[i], has a rising piecewise linear
 * derivative. Passing a knot clips that derivative to plus or minus the knot's price, and
 * clips f[i], given f[i + 1], to the two places where that happens. */
#include "solve/fused.h"

#include <math.h>
#include <stdlib.h>

/* Where the derivative's slope and intercept change, going up. */
struct tf_fused_bend {
    double at, slope, intercept;
};

/* The bends that have survived, in a ring whose size is a power of two. Few do, as a rule. */
typedef struct {
    tf_fused *store;
    size_t mask, first, end;
} ring;

static bool ring_grow(ring *r)
{
    const size_t size = r->mask + 1;
    tf_fused *store = r->store;

    if (!tf_array_reserve(&store->bends, &store->bend_room, 2 * size, sizeof *store->bends))
        return false;
    for (size_t i = 0; i < size; i++)
        store->bends[size + i] = store->bends[i];
    r->mask = 2 * size - 1;
    return true;
}

/* Where the derivative, which is slope * f + intercept below all bends, reaches level. Bends
 * below that are consumed, and the line that holds there is returned. */
static inline struct tf_fused_bend rise_to(ring *r, double level, double slope, double intercept)
{
    for (; r->first != r->end; r->first++) {
        const struct tf_fused_bend *bend = &r->store->bends[r->first & r->mask];
        if (slope * bend->at + intercept > level)
            break;
        slope += bend->slope;
        intercept += bend->intercept;
    }
    return (struct tf_fused_bend){(level - intercept) / slope, slope, intercept};
}

/* The same from above. */
static inline struct tf_fused_bend fall_to(ring *r, double level, double slope, double intercept)
{
    for (; r->first != r->end; r->end--) {
        const struct tf_fused_bend *bend = &r->store->bends[(r->end - 1) & r->mask];
        if (slope * bend->at + intercept < level)
            break;
        slope -= bend->slope;
        intercept -= bend->intercept;
    }
    return (struct tf_fused_bend){(level - intercept) / slope, slope, intercept};
}

bool tf_fused_solve(tf_fused *fused, const tf_problem *problem, double *fit)
{
    const size_t n = problem->n;
    ring r = {.store = fused, .mask = 63};
    double price = 0;

    if (!tf_doubles_reserve(&fused->upper, n) ||
        !tf_array_reserve(&fused->bends, &fused->bend_room, r.mask + 1, sizeof *fused->bends))
        return false;

    double *lower = fit, *upper = fused->upper.at;
    for (size_t i = 0; i < n; i++) {
        const double w = problem->w ? problem->w[i] : 1, wy = w * problem->y[i], before = price;

        if (i + 1 == n) {
            fit[i] = rise_to(&r, 0, w, -wy - before).at;
            break;
        }
        price = problem->slack ? problem->lambda / problem->slack[i + 1] : problem->lambda;

        const struct tf_fused_bend low = rise_to(&r, -price, w, -wy - before);
        const struct tf_fused_bend high = fall_to(&r, price, w, before - wy);
        if (r.end - r.first + 1 > r.mask && !ring_grow(&r))
            return false;
        lower[i] = low.at;
        upper[i] = high.at;
        fused->bends[--r.first & r.mask] =
            (struct tf_fused_bend){low.at, low.slope, low.intercept + price};
        fused->bends[r.end++ & r.mask] =
            (struct tf_fused_bend){high.at, -high.slope, price - high.intercept};
    }
    for (size_t i = n - 1; i-- > 0;) {
        const double capped = fit[i + 1] < upper[i] ? fit[i + 1] : upper[i];
        fit[i] = capped > lower[i] ? capped : lower[i];
    }
    return true;
}

void tf_fused_free(tf_fused *fused)
{
    free(fused->upper.at);
    free(fused->bends);
    *fused = (tf_fused){0};
}
