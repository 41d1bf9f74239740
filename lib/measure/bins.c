#include "measure/bins.h"

#include <math.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/order.h"
#include "curve/curve.h"
#include "measure/arc.h"

/* The replicates' means that are held at once. */
enum { MAX_MEANS = 1 << 22 };

/* A Gaussian line's sum over a grid is wrong by 1% once the step is about twice its sigma. Its
 * peak may then hide between two points by more than the first part of its height; if a point is
 * on the peak, that exceeds the bin's mean by the second part at a step of 2.5 sigma. */
#define HIDDEN_PART 0.3
#define OVERSTATED_PART 0.2

/* Features below this part of the fit's whole range are not worth a warning. */
#define SMALLEST_PART 0.05

static double value_at(const tf_curve *curve, int derivative, double x)
{
    (void)tf_curve_eval(curve, derivative, 1, &x, &x, NULL);
    return x;
}

static double mean_over(const tf_curve *curve, int derivative, double low, double high)
{
    if (!(high > low))
        return value_at(curve, derivative, low);
    if (derivative > 0)
        return (value_at(curve, derivative - 1, high) - value_at(curve, derivative - 1, low)) /
               (high - low);
    if (curve->period == 0)
        return tf_arc_area(curve, low, high) / (high - low);

    const double cycles = (high - low) / curve->period, whole = floor(cycles);
    const double start = tf_curve_variable(curve, low);
    return (tf_arc_area(curve, start, start + (cycles - whole)) +
            (whole > 0 ? whole * tf_arc_area(curve, -0.5, 0.5) : 0)) /
           cycles;
}

void tf_bins_mean(const tf_grid_bins *bins, const tf_curve *curve, int derivative, double *mean)
{
    for (size_t i = 0; i < bins->n; i++)
        if (!isnan(bins->x[i]))
            mean[i] = mean_over(curve, derivative, bins->low[i], bins->high[i]);
}

typedef struct {
    tf_grid_bins bins;
    int derivative;
    size_t count, done; /* replicates */
    double *means;      /* [bins.n][count] */
} tally;

static void add_replicate(void *context, const tf_curve *curve)
{
    tally *t = context;

    for (size_t i = 0; i < t->bins.n; i++)
        if (!isnan(t->bins.x[i]))
            t->means[i * t->count + t->done] =
                mean_over(curve, t->derivative, t->bins.low[i], t->bins.high[i]);
    t->done++;
}

static tf_status tally_replicates(tally *t, const tf_replicates *replicates, tf_error *err)
{
    double low = INFINITY, high = -INFINITY;

    for (size_t i = 0; i < t->bins.n; i++) {
        low = isnan(t->bins.x[i]) ? low : fmin(low, t->bins.low[i]);
        high = isnan(t->bins.x[i]) ? high : fmax(high, t->bins.high[i]);
    }
    return low <= high ? tf_replicates_visit(replicates, low, high, add_replicate, t, err) : TF_OK;
}

tf_status tf_bins_band(const tf_grid_bins *bins, const tf_replicates *replicates, double level,
                       int derivative, double *lower, double *upper, tf_error *err)
{
    const size_t count = replicates->count, most = MAX_MEANS / count + 1;
    double *means = calloc(bins->n < most ? bins->n + 1 : most, count * sizeof *means);
    tf_status status = means ? TF_OK : tf_error_set(err, TF_ENOMEM, "no memory for the band");

    for (size_t first = 0; status == TF_OK && first < bins->n; first += most) {
        const size_t n = bins->n - first < most ? bins->n - first : most;
        const tf_grid_bins part = {n, bins->x + first, bins->low + first, bins->high + first};

        status = tally_replicates(&(tally){part, derivative, count, 0, means}, replicates, err);
        for (size_t i = 0; status == TF_OK && i < n; i++) {
            if (isnan(part.x[i]))
                continue;
            lower[first + i] = tf_order_quantile(count, means + i * count, (1 - level) / 2);
            upper[first + i] = tf_order_quantile(count, means + i * count, (1 + level) / 2);
        }
    }
    free(means);
    return status;
}

static tf_interval extremes_over(const tf_curve *curve, double low, double high)
{
    const double start = tf_curve_variable(curve, low);
    const double end = curve->period != 0 ? start + fmin((high - low) / curve->period, 1) : high;
    tf_arc_iterator arcs = tf_arc_iterate(curve, start, end);
    tf_interval found = {INFINITY, -INFINITY};
    double cuts[TF_ARC_CUTS];

    for (tf_arc arc; tf_arc_next(&arcs, &arc);) {
        for (size_t i = tf_arc_cuts(&arc, 0, cuts); i-- > 0;) {
            const double value = tf_arc_value(&arc, cuts[i]);
            found = (tf_interval){fmin(found.low, value), fmax(found.high, value)};
        }
    }
    return found;
}

static double within_fit(const tf_curve *curve, double x)
{
    return curve->period != 0 ? x : fmax(curve->start[0], fmin(x, curve->end));
}

/* An edge lies halfway to the neighbouring point. */
void tf_bins_find_missed(const tf_grid_bins *bins, const tf_curve *curve, double spacing,
                         tf_missed *missed)
{
    for (size_t i = 0; i < bins->n; i++) {
        const double x = bins->x[i];
        const double low = within_fit(curve, bins->low[i]), high = within_fit(curve, bins->high[i]);

        if (!tf_curve_covers(curve, x) || !(high > low))
            continue;

        const double before = value_at(curve, 0, within_fit(curve, 2 * bins->low[i] - x));
        const double after = value_at(curve, 0, within_fit(curve, 2 * bins->high[i] - x));
        const double value = value_at(curve, 0, x);
        const double top = fmax(value, fmax(before, after));
        const double bottom = fmin(value, fmin(before, after));
        const tf_interval fit = extremes_over(curve, low, high);
        const double range = fmax(fit.high, top) - fmin(fit.low, bottom);
        double height = fmax(fit.high - top, bottom - fit.low);

        if (height <= HIDDEN_PART * range)
            height = 0;

        /* A point that is an extreme of the grid stands for its whole bin. At the data's own
         * spacing that is right, however sharp the peak. */
        const double mean = (value - before) * (value - after) > 0 && high - low > 1.5 * spacing
                                ? mean_over(curve, 0, low, high)
                                : value;
        const double standing = fmin(fabs(value - before), fabs(value - after));
        if (fabs(value - mean) > OVERSTATED_PART * range && standing > range / 2)
            height = fmax(height, standing);
        if (height > missed->height) {
            missed->height = height;
            missed->x = x;
        }
        missed->least = fmin(missed->least, fit.low);
        missed->most = fmax(missed->most, fit.high);
    }
}

bool tf_bins_missed_matters(const tf_missed *missed)
{
    const double rounding = 1e-9 * fmax(fabs(missed->least), fabs(missed->most));

    return missed->height > fmax(SMALLEST_PART * (missed->most - missed->least), rounding);
}
