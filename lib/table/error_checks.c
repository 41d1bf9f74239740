#include "table/error_checks.h"

#include <math.h>

#include "base/order.h"
#include "mask/errors.h"
#include "table/conventions/names.h"

/* Returns whether there are empty bins to keep. */
static bool check_lost_points(const tf_read_request *request, tf_series *series)
{
    const tf_masked masked = tf_series_masked(series);
    const size_t lost = series->masked[TF_MASK_ERROR];
    const bool counts = series->y_kind == TF_Y_COUNTS || series->y_kind == TF_Y_RATE;
    tf_error warnings = {""};
    const bool empty = lost > 0 && tf_check_empty_bins(&masked, counts, &warnings);

    if (empty && request->empty_bins)
        return true;
    if (empty)
        tf_series_warn(series, "%s", warnings.text);
    else if (lost > series->masked[TF_MASK_NONE] + series->masked[TF_MASK_FLAG])
        tf_series_warn(series,
                       "%zu of %zu points are masked: the error in %s is not positive; "
                       "errcolumn=none ignores the errors",
                       lost, series->n, series->error_source);
    return false;
}

static void unmask_empty_bins(tf_series *series)
{
    for (size_t i = 0; i < series->n; i++) {
        if (series->mask[i] == TF_MASK_ERROR && series->y[i] == 0 && series->sigma[i] == 0) {
            series->mask[i] = TF_MASK_NONE;
            series->masked[TF_MASK_ERROR]--;
            series->masked[TF_MASK_NONE]++;
        }
    }
}

static void mask_tiny_errors(tf_series *series)
{
    const tf_masked masked = tf_series_masked(series);
    tf_error warnings = {""};

    series->masked[TF_MASK_TINY_ERROR] = tf_mask_tiny_errors(&masked, &warnings);
    series->masked[TF_MASK_NONE] -= series->masked[TF_MASK_TINY_ERROR];
    tf_series_warn(series, "%s", warnings.text);
}

/* The errors as they would be if the stored numbers were of another kind. */
static double sigma_if(const tf_series *series, size_t i, tf_error_kind kind)
{
    const tf_error_kind taken = series->layout.error_kind;

    if (kind == taken)
        return series->sigma[i];
    return pow(series->sigma[i] / series->layout.error_factor,
               (double)tf_error_kind_power(taken) / tf_error_kind_power(kind));
}

/* The scatter over the errors, from the median of second differences at this lag; NaN if there are
 * too few. The median of 128 is good to a tenth. */
static double scatter_ratio(const tf_series *series, tf_error_kind kind, size_t lag)
{
    enum { SAMPLES = 128, FEWEST = 10 };
    const double *y = series->y;
    double size[SAMPLES];
    size_t count = 0;

    for (size_t i = lag; i + lag < series->n && count < SAMPLES; i++) {
        if (series->mask[i - lag] || series->mask[i] || series->mask[i + lag])
            continue;
        const double noise =
            hypot(hypot(sigma_if(series, i - lag, kind), sigma_if(series, i + lag, kind)),
                  2 * sigma_if(series, i, kind));
        const double z = fabs(y[i - lag] - 2 * y[i] + y[i + lag]) / noise;
        if (!isnan(z))
            size[count++] = z;
        i += series->masked[TF_MASK_NONE] / SAMPLES;
    }
    return count < FEWEST ? NAN : tf_order_quantile(count, size, 0.5) / 0.6745;
}

/* The factor by which a kind of errors misses the scatter. Neighbours show the least scatter, if
 * noise is correlated, and points four apart show the most, if the signal varies. */
static double misfit(const tf_series *series, tf_error_kind kind)
{
    const double near = scatter_ratio(series, kind, 1);

    if (!(near > 0))
        return NAN;
    return near >= 0.5 ? fmax(near, 1) : fmax(1 / fmax(near, scatter_ratio(series, kind, 4)), 1);
}

/* Errors are absurd if they miss by 5. The magnitudes of a variable star that is seldom observed
 * scatter by tens of their errors, so for those it takes 50. Another kind fits if it is within 2,
 * or misses by less than the fourth root of that. */
static void check_kind(tf_series *series)
{
    static const char *const ERRTYPE[] = {
        [TF_ERRORS_SIGMA] = "sigma", [TF_ERRORS_VARIANCE] = "var", [TF_ERRORS_IVAR] = "ivar"};
    const tf_error_kind taken = series->layout.error_kind;
    const double own = misfit(series, taken);
    double least = fmax(2, pow(own, 0.25));
    tf_error_kind best = taken;

    if (!(own > (series->y_kind == TF_Y_MAGNITUDE ? 50 : 5)))
        return;
    /* Scatter that grows with the lag is the source's own, and few points cannot show it. */
    if (own < 100 && scatter_ratio(series, taken, 1) > 1 &&
        !(scatter_ratio(series, taken, 4) <= 1.4 * own))
        return;
    for (tf_error_kind kind = TF_ERRORS_SIGMA; kind <= TF_ERRORS_IVAR; kind++) {
        const double other = misfit(series, kind);

        if (other < least) {
            least = other;
            best = kind;
        }
    }
    if (best != taken)
        tf_series_warn(series,
                       "the errors miss the scatter of the data by a factor of %.2g, but would fit "
                       "it as %s; if that is what %s holds, set errtype=%s",
                       own, tf_error_kind_name(best), series->error_source, ERRTYPE[best]);
}

/* A header may leave y's factor, such as 1e-17, out of the errors' unit. No source varies by
 * 10,000 times its errors from each point to the next. */
static void check_conversion(tf_series *series)
{
    const tf_error_kind kind = series->layout.error_kind;
    const double factor = series->layout.error_factor;
    const double ratio = factor == 1 ? 1 : scatter_ratio(series, kind, 1);

    if (!(fabs(log10(ratio)) > 4 && fabs(log10(ratio * factor)) < 1))
        return;
    for (size_t i = 0; i < series->n; i++)
        series->sigma[i] /= factor;
    series->layout.error_factor = 1;
    tf_series_warn(series,
                   "by their unit the errors would be multiplied by %g, but they fit the scatter "
                   "of the data as they are stored, so they are not",
                   factor);
}

void tf_errors_check(const tf_read_request *request, tf_series *series)
{
    check_conversion(series);

    const bool empty = check_lost_points(request, series);
    mask_tiny_errors(series);
    if (request->error_kind == TF_ERRORS_NONE && series->layout.error_kind <= TF_ERRORS_IVAR)
        check_kind(series);
    if (empty)
        unmask_empty_bins(series);
}
