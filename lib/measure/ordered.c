#include "measure/ordered.h"

#include <math.h>
#include <stdlib.h>

#include "base/array.h"
#include "base/order.h"
#include "curve/curve.h"

static tf_ordered *allocate(size_t n, bool errors)
{
    tf_ordered *o = malloc(sizeof *o + 3 * n * sizeof *o->store);

    if (o)
        *o = (tf_ordered){n, false, o->store, o->store + n, errors ? o->store + 2 * n : NULL};
    return o;
}

tf_ordered *tf_ordered_new(const tf_result *result, size_t n, const double *x, const double *y,
                           const double *sigma)
{
    tf_ordered *o = allocate(n, sigma);
    size_t *row = tf_array_new(n + 1, sizeof *row), used = 0;

    for (size_t i = 0; o && row && i < n; i++) {
        o->t[used] = tf_curve_variable(&result->curve, x[i]);
        row[used] = i;
        used += result->state[i] == TF_POINT_USED;
    }
    if (o && row && tf_order_sort(used, o->t, row)) {
        o->n = used;
        o->folded = result->curve.period != 0;
        for (size_t j = 0; j < used; j++)
            o->y[j] = y[row[j]];
        for (size_t j = 0; sigma && j < used; j++)
            o->sigma[j] = sigma[row[j]];
    } else {
        free(o);
        o = NULL;
    }
    free(row);
    return o;
}

/* The number of points below t, which in a fold counts on through the cycles. */
static double count_below(const tf_ordered *o, double t)
{
    const double cycle = o->folded ? floor(t + 0.5) : 0;

    return cycle * (double)o->n +
           (double)tf_order_count(o->n, o->t, sizeof *o->t, t - cycle, false);
}

tf_ordered *tf_ordered_near(const tf_ordered *all, tf_interval range, size_t least, double share)
{
    const double n = (double)all->n, middle = (range.low + range.high) / 2;
    const double from = count_below(all, range.low), to = count_below(all, range.high);
    const double margin = fmax((double)least, ceil(share * (to - from)));
    const double origin = all->folded ? count_below(all, middle - 0.5) : 0;
    const double first = fmax(from - margin, origin), end = fmin(to + margin, origin + n);
    tf_ordered *o = allocate((size_t)(end - first), all->sigma);

    for (size_t j = 0; o && j < o->n; j++) {
        const double cycle = floor((first + (double)j) / n);
        const size_t i = (size_t)(first + (double)j - cycle * n);

        o->t[j] = all->t[i] + cycle;
        o->y[j] = all->y[i];
        if (all->sigma)
            o->sigma[j] = all->sigma[i];
    }
    return o;
}
