#include "stats/spikes.h"

#include <math.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/order.h"

/* Radii of the two running medians. A median of 5 points ignores spikes of up to two points, and
 * one of 11 ignores features of up to five. */
enum { NARROW_RADIUS = 2, WIDE_RADIUS = 5 };

/* A spike is at least HEIGHT standard deviations high, which Gaussian noise reaches once in 150,000
 * points. It is also SHARPNESS times as high as the feature under it; for a Gaussian line with a
 * FWHM of two points that ratio is just under 3, so such a line is kept. */
#define HEIGHT 4.5
#define SHARPNESS 3.0

/* The median of the 2 * radius + 1 values nearest to i within first ... end - 1. */
static double running_median(const double *values, size_t i, size_t radius, size_t first,
                             size_t end)
{
    double window[2 * WIDE_RADIUS + 1];
    const size_t count = end - first < 2 * radius + 1 ? end - first : 2 * radius + 1;
    size_t from = i - first > radius ? i - radius : first;

    from = from + count > end ? end - count : from;
    for (size_t j = 0; j < count; j++)
        window[j] = values[from + j];
    return tf_order_select(count, window, count / 2);
}

/* How the running median at i stands out from the wider one, in the direction `side`. */
static double feature_at(const double *values, size_t i, double side, size_t first, size_t end)
{
    return side * (running_median(values, i, NARROW_RADIUS, first, end) -
                   running_median(values, i, WIDE_RADIUS, first, end));
}

/* Whether a value could be this far from its running median. Most are not, and that saves finding
 * it. */
static bool stands_apart(const double *value, double distance)
{
    int far = 0;

    for (int j = -NARROW_RADIUS; j <= NARROW_RADIUS; j++)
        far += fabs(value[j] - value[0]) >= distance;
    return far > NARROW_RADIUS;
}

static bool is_spike(const double *y, const double *residuals, size_t i, double sigma, size_t first,
                     size_t end)
{
    if (i >= first + NARROW_RADIUS && i + NARROW_RADIUS < end &&
        !stands_apart(residuals + i, HEIGHT * sigma / 2))
        return false;

    const double excess = residuals[i] - running_median(residuals, i, NARROW_RADIUS, first, end);
    const double side = copysign(1, excess), height = fabs(excess);

    if (y == residuals ? height < HEIGHT * sigma
                       : side * residuals[i] < HEIGHT * sigma || height < HEIGHT * sigma / 2)
        return false;
    return height > SHARPNESS * (feature_at(y, i, side, first, end) - sigma);
}

tf_status tf_spikes_mark(const tf_sample *sample, const double *fit, unsigned char *state,
                         size_t *changed, tf_error *err)
{
    const double stated = sample->errors_known ? tf_sample_stated_sigma(sample) : 0;
    const double noise = fmax(fmax(sample->scatter, sample->noise), stated);
    double *residuals = fit ? tf_array_new(sample->n, sizeof *residuals) : NULL;

    if (fit && !residuals)
        return tf_error_set(err, TF_ENOMEM, "no memory to search %zu points for spikes", sample->n);
    for (size_t i = 0; fit && i < sample->n; i++)
        residuals[i] = sample->y[i] - tf_sample_working_y(sample, fit[sample->row[i]]);
    *changed = 0;
    for (size_t j = 0; j < sample->nsegments; j++) {
        const size_t first = sample->segments[j].first, end = sample->segments[j + 1].first;

        for (size_t i = first; i < end; i++) {
            const bool spike = end - first > 2 * NARROW_RADIUS &&
                               is_spike(sample->y, fit ? residuals : sample->y, i,
                                        noise / sqrt(sample->w[i]), first, end);
            const unsigned char mark = spike ? TF_POINT_REJECTED : TF_POINT_USED;
            *changed += state ? state[sample->row[i]] != mark : spike;
            if (state)
                state[sample->row[i]] = mark;
        }
    }
    free(residuals);
    return TF_OK;
}
