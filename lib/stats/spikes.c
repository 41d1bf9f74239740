#include "stats/spikes.h"

#include <math.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/order.h"

enum { NEAR = 2, FAR = 5 };

/* A spike is this many standard deviations high, which Gaussian noise is once in 150,000 points,
 * and this many times as high as the feature under it. A Gaussian line two points wide at half
 * its height is just under three times. */
#define HEIGHT 4.5
#define SHARPNESS 3.0

/* The median of the 2 * reach + 1 values nearest to i within first ... end - 1. */
static double running_median(const double *values, size_t i, size_t reach, size_t first, size_t end)
{
    double window[2 * FAR + 1];
    const size_t count = end - first < 2 * reach + 1 ? end - first : 2 * reach + 1;
    size_t from = i - first > reach ? i - reach : first;

    from = from + count > end ? end - count : from;
    for (size_t j = 0; j < count; j++)
        window[j] = values[from + j];
    return tf_order_select(count, window, count / 2);
}

/* How the running median at i stands out from the wider one, in the direction `side`. */
static double feature_at(const double *values, size_t i, double side, size_t first, size_t end)
{
    return side * (running_median(values, i, NEAR, first, end) -
                   running_median(values, i, FAR, first, end));
}

static bool is_spike(const double *y, const double *residuals, size_t i, double sigma, size_t first,
                     size_t end)
{
    const double excess = residuals[i] - running_median(residuals, i, NEAR, first, end);
    const double side = copysign(1, excess), height = fabs(excess);

    if (y == residuals ? height < HEIGHT * sigma
                       : side * residuals[i] < HEIGHT * sigma || height < HEIGHT * sigma / 2)
        return false;
    return height > SHARPNESS * (feature_at(y, i, side, first, end) - sigma);
}

tf_status tf_spikes_mark(const tf_sample *sample, const double *fit, unsigned char *state,
                         size_t *changed, tf_error *err)
{
    const double stated = sample->errors_known ? 1 / sqrt(sample->chi2_unit) : 0;
    const double noise = fmax(fmax(sample->scatter, sample->noise), stated);
    double *residuals = fit ? tf_array_new(sample->n, sizeof *residuals) : NULL;

    if (fit && !residuals)
        return tf_error_set(err, TF_ENOMEM, "no memory to search %zu points for spikes", sample->n);
    for (size_t i = 0; fit && i < sample->n; i++)
        residuals[i] = sample->y[i] - (fit[sample->row[i]] - sample->y_offset) / sample->y_unit;
    *changed = 0;
    for (size_t j = 0; j < sample->nsegments; j++) {
        const size_t first = sample->segments[j].first, end = sample->segments[j + 1].first;

        for (size_t i = first; i < end; i++) {
            const bool spike =
                end - first > 2 * NEAR && is_spike(sample->y, fit ? residuals : sample->y, i,
                                                   noise / sqrt(sample->w[i]), first, end);
            const unsigned char mark = spike ? TF_POINT_REJECTED : TF_POINT_USED;
            *changed += state[sample->row[i]] != mark;
            state[sample->row[i]] = mark;
        }
    }
    free(residuals);
    return TF_OK;
}
