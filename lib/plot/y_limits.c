#include "plot/y_limits.h"

#include <math.h>

#include "base/order.h"

/* Quantiles are taken from this many evenly spread samples. */
enum { SUBSAMPLE = 4096 };

/* A point whose error is huge_error times the median does not set the limits, unless it stands
 * out by `significant` errors. */
static const double huge_error = 4, significant = 5;

/* The share of the points, at each end, that may be left outside. */
static const double tail = 0.004, bulk_tail = 0.1;

static const double feature_reach = 5;

typedef struct {
    const tf_samples *samples;
    bool residuals;
    bool features;   /* quantiles count the rejected points too */
    double sigma, y; /* medians */
} y_statistics;

typedef double measure(const y_statistics *s, size_t i);

static double error_of(const y_statistics *s, size_t i)
{
    return tf_samples_sigma(s->samples, i, s->residuals);
}

static double y_of(const y_statistics *s, size_t i)
{
    return tf_samples_y(s->samples, i, false);
}

static double fit_of(const y_statistics *s, size_t i)
{
    return tf_samples_fit(s->samples, s->samples->sample[i].t);
}

/* How far a point stands out: its fit from the median of y, or a normalised point from the level.
 */
static double signal_of(const y_statistics *s, size_t i)
{
    const tf_plot *plot = s->samples->plot;

    return fabs(s->residuals && plot->normalised
                    ? tf_samples_y(s->samples, i, true) - plot->is_ratio
                    : fit_of(s, i) - s->y);
}

/* The point's height in the panel, or NaN if it is not to set the limits. The peak of a bright
 * line has a large error too, but stands far above it. */
static double height_of(const y_statistics *s, size_t i)
{
    double sigma = error_of(s, i);

    if (sigma > huge_error * s->sigma && !(signal_of(s, i) > significant * sigma))
        return NAN;
    return tf_samples_y(s->samples, i, s->residuals);
}

static bool is_counted(const y_statistics *s, size_t i)
{
    tf_point state = tf_samples_state(s->samples, i);

    return state == TF_POINT_USED || (s->features && state == TF_POINT_REJECTED);
}

/* Over the counted samples in view; NaN if there are none. */
static double subsample_quantile(const y_statistics *s, measure *value_of, double fraction)
{
    const tf_samples *samples = s->samples;
    double values[SUBSAMPLE];
    size_t count = 0, seen = 0, used = 0;

    for (size_t i = samples->first; i < samples->end; i++)
        used += is_counted(s, i);
    for (size_t i = samples->first; i < samples->end; i++) {
        if (!is_counted(s, i) || seen++ % (used / SUBSAMPLE + 1) != 0)
            continue;
        values[count] = value_of(s, i);
        count += isfinite(values[count]) != 0;
    }
    return count ? tf_order_select(count, values, (size_t)(fraction * (double)(count - 1))) : NAN;
}

static tf_interval find_core(const y_statistics *s)
{
    const tf_samples *samples = s->samples;
    tf_interval core = {INFINITY, -INFINITY};

    tf_interval_include(&core, subsample_quantile(s, height_of, tail));
    tf_interval_include(&core, subsample_quantile(s, height_of, 1 - tail));
    for (size_t i = samples->first; i < samples->end; i++) {
        if (tf_samples_state(samples, i) == TF_POINT_USED && isfinite(height_of(s, i)))
            tf_interval_include(&core, s->residuals ? samples->plot->is_ratio : fit_of(s, i));
    }
    return core;
}

/* A continuum is shown whole, and so are its features, up to `feature_reach` times the core. Dips
 * that are so many as to be part of the bulk extend the core on their side. Peaks do not, since
 * they have no bound and would flatten the rest. */
static void include_continuum(const y_statistics *s, tf_interval core, tf_interval *limits)
{
    const tf_samples *samples = s->samples;
    const bool magnitude = samples->plot->magnitude;
    y_statistics all = *s;
    tf_interval wide = core;

    all.features = true;
    tf_interval_include(&wide,
                        subsample_quantile(&all, height_of, magnitude ? 1 - bulk_tail : bulk_tail));
    const double low = wide.low - feature_reach * (core.high - wide.low);
    const double high = wide.high + feature_reach * (wide.high - core.low);

    for (size_t i = samples->first; i < samples->end; i++) {
        double height = tf_samples_state(samples, i) == TF_POINT_REJECTED ? height_of(s, i) : NAN;
        if (height >= low && height <= high)
            tf_interval_include(limits, height);
        if (!s->residuals)
            tf_interval_include(limits, fit_of(s, i));
    }
}

void tf_y_limits_widen(const tf_samples *samples, bool residuals, tf_interval *limits)
{
    y_statistics s = {.samples = samples, .residuals = residuals};

    s.sigma = subsample_quantile(&s, error_of, 0.5);
    s.y = subsample_quantile(&s, y_of, 0.5);
    tf_interval core = find_core(&s);
    if (core.low > core.high)
        return;

    if (samples->plot->normalised)
        include_continuum(&s, core, limits);

    /* With few points, the limits also make room for outliers and error bars. */
    bool few = samples->end - samples->first < 300;

    tf_interval_include(limits, core.low);
    tf_interval_include(limits, core.high);
    for (size_t i = samples->first; i < samples->end; i++) {
        tf_point state = tf_samples_state(samples, i);
        double height = state == TF_POINT_MASKED ? NAN : height_of(&s, i);
        double reach = (few && state == TF_POINT_USED ? 1.5 : 0.3) * (core.high - core.low);
        if (!(height >= core.low - reach && height <= core.high + reach))
            continue;
        double bar = few && isfinite(s.sigma) ? fmin(error_of(&s, i), 2 * s.sigma) : 0;
        tf_interval_include(limits, height - bar);
        tf_interval_include(limits, height + bar);
    }
}

tf_interval tf_y_limits_bulk(const tf_samples *samples)
{
    y_statistics s = {.samples = samples};

    s.sigma = subsample_quantile(&s, error_of, 0.5);
    s.y = subsample_quantile(&s, y_of, 0.5);
    return (tf_interval){subsample_quantile(&s, height_of, bulk_tail),
                         subsample_quantile(&s, height_of, 1 - bulk_tail)};
}
