#include "continuum/detrend.h"

#include <math.h>

#include "base/error.h"
#include "base/normal.h"
#include "base/order.h"

static void warn_of(tf_error *warnings, size_t count, const char *what)
{
    if (count > 0)
        tf_error_add_line(warnings, "%zu points %s", count, what);
}

/* The median absolute value over the points that were fitted. */
static double typical(size_t n, const double *values, const unsigned char *state, double *scratch)
{
    size_t count = 0;

    for (size_t i = 0; i < n; i++)
        if (state[i] == TF_POINT_USED && isfinite(values[i]))
            scratch[count++] = fabs(values[i]);
    return count > 0 ? tf_order_quantile(count, scratch, 0.5) : 0;
}

/* The level below which a trend is too near zero to divide by. */
typedef struct {
    double least;     /* whatever the noise */
    double noise;     /* of a typical point */
    double per_sigma; /* three times the trend's rough error, for points with an error of 1 */
} threshold;

static threshold threshold_for(double floor, const tf_masked *s, const tf_result *r,
                               double *scratch)
{
    return (threshold){floor * typical(s->n, r->fit, r->state, scratch),
                       s->sigma ? typical(s->n, s->sigma, r->state, scratch) : r->scatter,
                       floor > 0 ? 3 * sqrt(r->df / (double)r->nused) : 0};
}

static bool is_near_zero(const threshold *limit, double trend, double sigma)
{
    const double noise = sigma > 0 ? fmin(sigma, limit->noise) : limit->noise;

    return fabs(trend) <= fmax(limit->least, limit->per_sigma * noise);
}

typedef struct {
    double value, sigma;
} measured;

/* Errors that mark a point as bad (0, negative or NaN) still do so afterwards. */
static measured combine(tf_detrend_type type, measured point, measured trend)
{
    const double ratio = point.value / trend.value;
    const bool add = point.sigma > 0 && trend.sigma > 0;

    if (type == TF_DETREND_FIT)
        return (measured){trend.value, trend.sigma > 0 ? trend.sigma : point.sigma};
    if (type == TF_DETREND_DIFFERENCE)
        return (measured){point.value - trend.value,
                          add ? hypot(point.sigma, trend.sigma) : point.sigma};
    return (measured){ratio, (add ? hypot(point.sigma, ratio * trend.sigma) : point.sigma) /
                                 fabs(trend.value)};
}

void tf_detrend(const tf_detrend_options *options, const tf_masked *s, const tf_result *r,
                double *y, double *sigma, double *factor, tf_error *warnings)
{
    const bool magnitudes = options->type == TF_DETREND_RATIO && s->magnitudes;
    const tf_detrend_type type = magnitudes ? TF_DETREND_DIFFERENCE : options->type;
    const threshold limit = r->fit ? threshold_for(options->floor, s, r, y) : (threshold){0};
    const tf_interval fitted = tf_masked_range(s);
    const double widths = 2 * tf_normal_half_width(options->level);
    size_t nzero = 0, nbeyond = 0, nnegative = 0;

    for (size_t i = 0; i < s->n; i++) {
        const measured point = {s->mask[i] == TF_MASK_PLACEHOLDER ? NAN : s->y[i],
                                s->sigma ? s->sigma[i] : NAN};
        const bool good = s->mask[i] == TF_MASK_NONE || s->mask[i] == TF_MASK_SAMPLE;
        measured trend = {r->fit ? r->fit[i] : NAN,
                          r->lower ? (r->upper[i] - r->lower[i]) / widths : 0};

        nbeyond += r->fit && !options->shared && s->mask[i] == TF_MASK_SAMPLE &&
                   !(s->x[i] >= fitted.low && s->x[i] <= fitted.high);
        if (type == TF_DETREND_RATIO && is_near_zero(&limit, trend.value, point.sigma)) {
            trend.value = NAN;
            nzero += good;
        }
        nnegative += good && type == TF_DETREND_RATIO && trend.value < 0;

        const measured out = combine(type, point, trend);
        y[i] = out.value;
        sigma[i] = out.sigma;
        factor[i] = point.sigma > 0 && isfinite(point.sigma) && !isnan(out.sigma)
                        ? out.sigma / point.sigma
                    : type == TF_DETREND_RATIO ? 1 / fabs(trend.value)
                                               : 1;
    }
    warn_of(warnings, nzero,
            "are masked, as the trend is near zero there; see floor, or use type=difference");
    warn_of(warnings, nnegative,
            "are divided by a negative trend, which turns dips into peaks; use type=difference");
    warn_of(warnings, nbeyond,
            "lie beyond the sample, where the trend is extrapolated as a straight line");
}
