#include "combine/variance.h"

#include <float.h>
#include <stdlib.h>

#include "base/order.h"
#include "combine/signal.h"
#include "solve/problem.h"

/* The gain is measured in each SPAN of points, and the background in each BLOCK. */
enum { SPAN = 256, BLOCK = 32 };

/* The least significance of a gain; Poisson's errors reach 13 in a span. Once the whole input has
 * shown one, a span needs only 1. */
#define SIGNIFICANT 3.5

tf_status tf_variance_measure(tf_stack_input *input, tf_error *err)
{
    double *x = calloc(input->n, 3 * sizeof *x), largest = 0;
    size_t n = 0;

    if (!x)
        return tf_fit_out_of_memory(input->n, err);

    double *y = x + input->n, *variance = y + input->n, rough = 0;
    for (const tf_stack_point *p = input->point; p < input->point + input->n; p++) {
        if (p->state == TF_POINT_MASKED)
            continue;
        rough += n > 0 ? pow(p->y - y[n - 1], 2) / 2 : 0;
        largest = fmax(largest, fabs(p->y));
        x[n] = p->x;
        y[n++] = p->y;
    }
    for (size_t i = 0; i < n; i++)
        variance[i] = rough / fmax((double)n - 1, 1);

    const tf_status status = tf_signal_smooth(n, x, y, NULL, variance, err);
    const double rounding = pow(FLT_EPSILON * (largest > 0 ? largest : 1), 2);
    for (size_t i = 0, used = 0; i < input->n; i++)
        if (input->point[i].state != TF_POINT_MASKED)
            input->point[i].stated = fmax(variance[used++], rounding);
    free(x);
    return status;
}

/* The slope of the variance against y, from each point to the next; 0 unless it is significant. No
 * pair counts for much, so sky lines and cosmic rays do no harm. */
static double gain_of(const tf_stack_point *p, size_t n, double significant)
{
    double rise = 0, squares = 0, run = 0;

    for (size_t i = 1; i < n; i++) {
        const double both = p[i].stated + p[i - 1].stated, step = p[i].y - p[i - 1].y;

        if (p[i].state != TF_POINT_USED || p[i - 1].state != TF_POINT_USED || step == 0)
            continue;

        const double scale = 1 / (both + step * step / 25);
        const double change = (p[i].stated - p[i - 1].stated) * (step > 0 ? scale : -scale);
        rise += change;
        squares += change * change;
        run += fabs(step) * scale;
    }
    return rise > significant * sqrt(squares) ? rise / run : 0;
}

/* A point keeps its own background, as on a sky line, only if its noise cannot explain it. */
static void expect_block(tf_stack_point *p, size_t n, const double *expected, double gain,
                         double mean)
{
    double background[BLOCK];
    size_t count = 0;

    for (size_t i = 0; i < n; i++)
        if (p[i].state != TF_POINT_MASKED)
            background[count++] = p[i].stated - gain * p[i].y;

    const double usual = count > 0 ? tf_order_median(count, background) : 0, sigma = sqrt(mean);
    for (size_t i = 0; i < n; i++) {
        const double y = expected[i], own = p[i].stated - gain * p[i].y;
        const bool explained = fabs(own - usual) < gain * (sigma + 3 * fabs(p[i].y - y));

        p[i].variance =
            fmax((explained ? usual : own) + gain * y, fmin(mean, p[i].stated + gain * sigma) / 4);
    }
}

/* Huge errors, which stand for bad points, are capped. 0 if there are none but zeros. */
static double mean_stated(const tf_stack_point *p, size_t n)
{
    enum { SAMPLES = 31 };
    double some[SAMPLES], sum = 0, count = 0;
    size_t taken = 0;

    for (size_t i = 0; i < n && taken < SAMPLES; i++)
        if (p[i].state == TF_POINT_USED && p[i].stated > 0 && i * SAMPLES >= taken * n)
            some[taken++] = p[i].stated;

    const double cap = taken > 0 ? 10 * tf_order_median(taken, some) : 0;
    for (size_t i = 0; i < n; i++) {
        sum += p[i].state != TF_POINT_USED ? 0 : p[i].stated < cap ? p[i].stated : cap;
        count += p[i].state == TF_POINT_USED;
    }
    return sum > 0 ? sum / count : 0;
}

bool tf_variance_expect(tf_stack_input *input, const double *expected)
{
    tf_stack_point *p = input->point;
    const size_t spans = input->n / SPAN + (input->n < SPAN);
    const double overall = mean_stated(p, input->n);
    const double needed = gain_of(p, input->n, SIGNIFICANT) > 0 ? 1 : SIGNIFICANT;
    bool follows = false;

    for (size_t span = 0; span < spans; span++) {
        const size_t first = input->n * span / spans, end = input->n * (span + 1) / spans;
        const double gain = input->measured ? 0 : gain_of(p + first, end - first, needed);
        const double own = mean_stated(p + first, end - first);
        const double mean = own > 0 ? own : overall > 0 ? overall : 1;

        for (size_t i = first; i < end; i++)
            p[i].variance = p[i].stated > (gain > 0 ? mean : 0) ? p[i].stated : mean;
        for (size_t i = first; expected && gain > 0 && i < end; i += BLOCK)
            expect_block(p + i, end - i < BLOCK ? end - i : BLOCK, expected + i, gain, mean);
        follows |= gain > 0;
    }
    return follows;
}
