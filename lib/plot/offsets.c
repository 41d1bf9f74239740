#include "plot/offsets.h"

#include <math.h>

#include "base/order.h"
#include "plot/panel.h"

/* Curves are compared at this many places. */
enum { PLACES = 200 };

static tf_interval in_view(const tf_samples *samples)
{
    tf_interval range = tf_plot_range(samples->plot);

    return (tf_interval){fmax(range.low, samples->view.low), fmin(range.high, samples->view.high)};
}

size_t tf_offsets_depth(size_t n, const tf_samples *samples)
{
    size_t most = 0;

    for (size_t i = 0; i < n; i++) {
        tf_interval own = in_view(&samples[i]);
        double middle = (own.low + own.high) / 2;
        size_t depth = 0;
        for (size_t j = 0; j < n; j++)
            depth += middle >= in_view(&samples[j]).low && middle <= in_view(&samples[j]).high;
        most = depth > most ? depth : most;
    }
    return most;
}

/* At the samples, since a fit may swing far in a gap; evenly, if there are none. */
static double place(const tf_samples *samples, size_t k)
{
    size_t count = samples->end - samples->first;
    tf_interval range = in_view(samples);

    if (count == 0)
        return range.low + (range.high - range.low) * ((double)k + 0.5) / PLACES;
    return samples->sample[samples->first + k * count / PLACES].t;
}

typedef struct {
    double mean, range;
    double noise; /* the median distance of the points from the fit */
} outline;

static outline outline_of(const tf_samples *samples)
{
    size_t count = samples->end - samples->first, nfits = 0, nresiduals = 0;
    tf_interval range = {INFINITY, -INFINITY};
    double sum = 0, residuals[PLACES];

    for (size_t k = 0; k < PLACES; k++) {
        double fit = tf_samples_fit(samples, place(samples, k));
        size_t i = samples->first + k * count / PLACES;
        if (!isfinite(fit))
            continue;
        sum += fit;
        nfits++;
        tf_interval_include(&range, fit);
        if (count > 0 && tf_samples_state(samples, i) == TF_POINT_USED)
            residuals[nresiduals++] = fabs(tf_samples_y(samples, i, false) - fit);
    }
    if (nfits == 0)
        return (outline){0};
    return (outline){sum / (double)nfits, range.high - range.low,
                     nresiduals ? tf_order_select(nresiduals, residuals, nresiduals / 2) : 0};
}

/* How far `lower` rises above `upper`, but for a few places such as a strong line's. */
static double overlap(const tf_samples *lower, const tf_samples *upper)
{
    double above[PLACES];
    size_t n = 0;

    for (size_t k = 0; k < PLACES; k++) {
        double t = place(upper, k);
        above[n] = tf_samples_fit(lower, t) - tf_samples_fit(upper, t);
        n += isfinite(above[n]) != 0;
    }
    return n ? tf_order_select(n, above, n - 1 - n / 20) : -INFINITY;
}

/* The greatest of 1, 2 and 5 times a power of ten that is no more than the value. */
static double round_down(double value)
{
    double power = pow(10, floor(log10(value)));

    return power * (value >= 5 * power ? 5 : value >= 2 * power ? 2 : 1);
}

void tf_offsets_choose(size_t n, tf_samples *samples)
{
    outline outlines[TF_PANEL_COLOURS];
    double ranges[TF_PANEL_COLOURS];
    size_t order[TF_PANEL_COLOURS];

    for (size_t i = 0; i < n; i++) {
        size_t j = i;
        outlines[i] = outline_of(&samples[i]);
        ranges[i] = outlines[i].range;
        for (; j > 0 && outlines[order[j - 1]].mean > outlines[i].mean; j--)
            order[j] = order[j - 1];
        order[j] = i;
    }
    double least = 0.1 * tf_order_select(n, ranges, n / 2);

    for (size_t i = 1; i < n; i++) {
        double shift = 0, room = 0;
        for (size_t j = 0; j < i; j++) {
            /* Three median distances are two standard deviations. */
            room = fmax(least, 3 * (outlines[order[i]].noise + outlines[order[j]].noise));
            shift = fmax(shift, overlap(&samples[order[j]], &samples[order[i]]) + room);
        }
        if (room > 0 && isfinite(shift))
            samples[order[i]].shift = round_down(room) * ceil(shift / round_down(room));
    }
}
