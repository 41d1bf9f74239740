#include "curve/tails.h"

#include <math.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/order.h"
#include "curve/curve.h"

/* Points taken at a time: their heaps stay in the cache while every curve passes. */
enum { BLOCK = 256 };

tf_tails tf_tails_for(size_t ncurves, double level)
{
    return (tf_tails){tf_order_rank(ncurves, (1 - level) / 2),
                      ncurves + 1 - tf_order_rank(ncurves, (1 + level) / 2)};
}

/* A heap holds the least values so far, with the greatest of them at its root. */
static void heap_replace_root(double *heap, size_t size, double value)
{
    size_t at = 0;

    for (size_t child = 1; child < size; child = 2 * at + 1) {
        child += child + 1 < size && heap[child + 1] > heap[child];
        if (heap[child] <= value)
            break;
        heap[at] = heap[child];
        at = child;
    }
    heap[at] = value;
}

/* The upper tail is kept as the lower tail of the negated values. */
static tf_status add_block(void *context, int member, size_t block, size_t link, tf_error *err)
{
    const tf_tails_batch *b = context;
    const tf_tails tails = b->tails;
    const size_t first = block * BLOCK, each = tails.low + tails.high;
    const size_t count = b->n - first < BLOCK ? b->n - first : BLOCK;
    double *heaps = b->heaps + (b->follows || b->precedes ? block : (size_t)member) * BLOCK * each;
    double value[BLOCK];

    (void)link, (void)err;
    for (size_t i = 0; !b->follows && i < count * each; i++)
        heaps[i] = INFINITY;
    for (size_t c = 0; c < b->ncurves; c++) {
        tf_curve_at(&b->curves[c], b->derivative, count, b->t + first, value);
        for (size_t i = 0; i < count; i++) {
            double *low = heaps + i * each, *high = low + tails.low;
            if (value[i] < low[0])
                heap_replace_root(low, tails.low, value[i]);
            if (-value[i] < high[0])
                heap_replace_root(high, tails.high, -value[i]);
        }
    }
    for (size_t i = 0; !b->precedes && i < count; i++) {
        const double *low = heaps + i * each, *high = low + tails.low;
        b->lower[first + i] = low[0] < INFINITY ? low[0] : NAN;
        b->upper[first + i] = high[0] < INFINITY ? -high[0] : NAN;
    }
    return TF_OK;
}

/* A lone batch needs heaps only for the block that each thread is working on. */
tf_status tf_tails_add(const tf_team *team, tf_tails_batch b, tf_error *err)
{
    double *own = NULL;

    if (!b.heaps)
        b.heaps = own =
            calloc((size_t)team->size * BLOCK, (b.tails.low + b.tails.high) * sizeof *own);
    if (!b.heaps)
        return tf_error_set(err, TF_ENOMEM, "no memory for a band of %zu curves", b.ncurves);

    const tf_status status = tf_team_run(team, (b.n + BLOCK - 1) / BLOCK, 1, add_block, &b, err);
    free(own);
    return status;
}

tf_status tf_curve_band(size_t ncurves, const tf_curve *curves, double level, int derivative,
                        size_t n, const double *x, double *lower, double *upper, tf_error *err)
{
    if (ncurves == 0 || !(level > 0 && level < 1))
        return tf_error_set(err, TF_EARG, "a band needs curves, and a level between 0 and 1");

    const double period = curves[0].period, epoch = curves[0].epoch;
    for (size_t c = 0; c < ncurves; c++) {
        if (tf_curve_check(&curves[c], derivative, err) != TF_OK)
            return TF_EARG;
        if (curves[c].period != period || (period != 0 && curves[c].epoch != epoch))
            return tf_error_set(err, TF_EARG, "a band's curves must share one period and epoch");
    }
    for (size_t i = 0; i < n; i++)
        lower[i] = tf_curve_variable(curves, x[i]);

    const tf_tails_batch all = {
        tf_tails_for(ncurves, level), ncurves, curves, derivative, n, lower, lower, .upper = upper};
    const tf_status status = tf_tails_add(&(tf_team){.size = 1}, all, err);
    const double scale = period != 0 ? pow(period, -derivative) : 1;
    for (size_t i = 0; i < n; i++) {
        lower[i] *= scale;
        upper[i] *= scale;
    }
    return status;
}
