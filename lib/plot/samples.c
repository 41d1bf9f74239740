#include "plot/samples.h"

#include <math.h>
#include <stdlib.h>

#include "base/order.h"

/* A quantile of the steps is taken from this many of them. */
enum { STEP_SUBSAMPLE = 2048 };

tf_interval tf_plot_range(const tf_plot *plot)
{
    const tf_curve *curve = plot->curve;

    if (curve->period != 0)
        return (tf_interval){-0.5, 0.5};
    return (tf_interval){curve->start[0], curve->end};
}

static int compare_samples(const void *a, const void *b)
{
    const tf_plot_point *left = a, *right = b;
    int order = (left->t > right->t) - (left->t < right->t);

    return order ? order : (left->index > right->index) - (left->index < right->index);
}

static double usual_step(const tf_samples *samples)
{
    double steps[STEP_SUBSAMPLE], previous = NAN;
    size_t count = 0, seen = 0, stride = samples->n / STEP_SUBSAMPLE + 1;

    for (size_t i = 0; i < samples->n; i++) {
        if (tf_samples_state(samples, i) == TF_POINT_MASKED)
            continue;
        double step = samples->sample[i].t - previous;
        if (step > 0 && seen++ % stride == 0)
            steps[count++] = step;
        previous = samples->sample[i].t;
    }
    return count ? tf_order_select(count, steps, (size_t)(0.9 * (double)(count - 1))) : INFINITY;
}

bool tf_samples_load(const tf_plot *plot, tf_interval view, tf_samples *samples)
{
    const tf_curve *curve = plot->curve;
    tf_plot_point *sample = malloc((plot->n + 1) * sizeof *sample);
    size_t n = 0;
    bool sorted = true;

    *samples = (tf_samples){.plot = plot, .curve = *curve, .sample = sample, .view = view};
    samples->curve.period = 0;
    if (!sample)
        return false;
    for (size_t i = 0; i < plot->n; i++) {
        double x = plot->x[i];
        if (!isfinite(x) || !isfinite(plot->y[i]))
            continue;
        sample[n] =
            (tf_plot_point){curve->period != 0 ? tf_phase(x, curve->period, curve->epoch) : x, i};
        sorted = sorted && (n == 0 || sample[n - 1].t <= sample[n].t);
        n++;
    }
    if (!sorted)
        qsort(sample, n, sizeof *sample, compare_samples);
    samples->n = n;
    for (size_t i = 0; i < n; i++) {
        samples->first += sample[i].t < view.low;
        samples->end += sample[i].t <= view.high;
    }
    samples->step = usual_step(samples);
    return true;
}

void tf_samples_free(tf_samples *samples)
{
    free(samples->sample);
    *samples = (tf_samples){0};
}

tf_point tf_samples_state(const tf_samples *samples, size_t i)
{
    const unsigned char *state = samples->plot->state;

    return state ? (tf_point)state[samples->sample[i].index] : TF_POINT_USED;
}

double tf_samples_y(const tf_samples *samples, size_t i, bool residual)
{
    const tf_plot *plot = samples->plot;
    const double y = plot->y[samples->sample[i].index] + samples->shift;

    if (!residual)
        return y;
    if (plot->normalised)
        return plot->normalised[samples->sample[i].index];
    if (plot->catalog && tf_samples_state(samples, i) == TF_POINT_MASKED)
        return NAN;
    return y - tf_samples_fit(samples, samples->sample[i].t);
}

double tf_samples_sigma(const tf_samples *samples, size_t i, bool residual)
{
    const tf_plot *plot = samples->plot;
    const double *sigma = residual && plot->normalised ? plot->normalised_sigma : plot->sigma;
    const double value = sigma ? sigma[samples->sample[i].index] : NAN;

    return isfinite(value) && value > 0 ? value : NAN;
}

double tf_samples_fit(const tf_samples *samples, double t)
{
    tf_interval range = tf_plot_range(samples->plot);
    double value = NAN;

    if (t >= range.low && t <= range.high)
        (void)tf_curve_eval(&samples->curve, 0, 1, &t, &value, NULL);
    return value + samples->shift;
}
