#include "measure/misfit.h"

#include <math.h>
#include <stdlib.h>

#include "base/array.h"
#include "base/order.h"
#include "curve/curve.h"
#include "model/scatter.h"

/* The scatter is measured within this many points of the range, or enough to hold the runs. */
enum { REACH = 300 };

/* A run is tried only if the points nearby hold this many such runs, to give their scatter. */
enum { LEAST_RUNS = 10 };

/* The largest of m independent normal deviates is about sqrt(2 ln m). Noise alone exceeds that by
 * this in under one range in a hundred. */
#define MARGIN 1.7

/* A gap is this many times the mean of the steps on both sides, and takes this part of the range.
 */
#define GAP_STEPS 3.5
#define GAP_PART 0.1
enum { GAP_NEIGHBOURS = 5 };

/* A baseline is far if it differs from the fit by this part of either, and by this many times the
 * fit's variation in the range; unless the fit is near it in this part of its pieces. */
#define FAR_PART 0.25
#define FAR_VARIATIONS 1.5
#define NEAR_PIECES 0.05

/* The points' residuals over their errors. */
static void find_residuals(const tf_curve *fit, const tf_ordered *points, double *residuals)
{
    for (size_t i = 0; i < points->n; i++)
        residuals[i] = points->t[i] - (fit->period != 0 ? floor(points->t[i] + 0.5) : 0);
    tf_curve_at(fit, 0, points->n, residuals, residuals);
    for (size_t i = 0; i < points->n; i++) {
        const double sigma = fit->logarithmic ? sqrt(residuals[i])
                             : points->sigma  ? points->sigma[i]
                                              : 1;
        residuals[i] = (points->y[i] - residuals[i]) / sigma;
    }
}

/* The most that a run of this length among first to end - 1 stands out from all those of sums [n +
 * 1], which are running sums. A fit takes slow variations out of the residuals, so the scatter is
 * held to that of independent points. */
static double worst_run(size_t n, const double *sums, size_t first, size_t end, size_t length,
                        double least, double *scratch)
{
    double worst = 0;

    for (size_t i = 0; i + length <= n; i++) {
        scratch[i] = fabs(sums[i + length] - sums[i]);
        worst = i >= first && i + length <= end ? fmax(worst, scratch[i]) : worst;
    }
    return worst / fmax(tf_scatter_of(n + 1 - length, scratch), least * sqrt((double)length));
}

/* Overwrites t. sums [n + 1] holds the residuals at first. */
static double worst_misfit(const tf_feature *f, size_t n, double *t, double *sums, bool errors)
{
    const size_t first = tf_order_count(n, t, sizeof *t, f->low, false);
    const size_t end = tf_order_count(n, t, sizeof *t, f->high, true);
    double sum = 0, misfit = 0;

    for (size_t i = 0; i <= n; i++) {
        const double residual = i < n ? sums[i] : 0;

        if (i < n)
            t[i] = residual;
        sums[i] = sum;
        sum += residual;
    }

    const double scatter = fmax(tf_scatter_of(n, t), errors ? 1 : 0);
    for (size_t length = 1; length <= end - first && LEAST_RUNS * length <= n && scatter > 0;
         length *= 2) {
        const double size = worst_run(n, sums, first, end, length, scatter, t);

        if (size > MARGIN + sqrt(2 * log(2 * (double)(end - first) / (double)length)))
            misfit = fmax(misfit, size);
    }
    return misfit;
}

static void find_gap(const tf_feature *f, size_t n, const double *t, tf_misfit *misfit)
{
    double longest = GAP_PART * (f->high - f->low);

    for (size_t i = 0; i + 1 < n; i++) {
        const size_t first = i > GAP_NEIGHBOURS ? i - GAP_NEIGHBOURS : 0;
        const size_t last = i + 1 + GAP_NEIGHBOURS < n ? i + 1 + GAP_NEIGHBOURS : n - 1;
        const double step = t[i + 1] - t[i], within = fmin(t[i + 1], f->high) - fmax(t[i], f->low);

        if (within > longest &&
            step * (double)(last - first - 1) > GAP_STEPS * (t[last] - t[first] - step)) {
            longest = within;
            misfit->gap_low = t[i];
            misfit->gap_high = t[i + 1];
        }
    }
}

bool tf_feature_misfit(const tf_feature *f, const tf_curve *fit, const tf_ordered *points,
                       tf_misfit *misfit)
{
    tf_ordered *near =
        tf_ordered_near(points, (tf_interval){f->low, f->high}, REACH, LEAST_RUNS / 2.0);
    double *residuals = near ? tf_array_new(near->n + 1, sizeof *residuals) : NULL;
    const bool ok = residuals;

    *misfit = (tf_misfit){0};
    if (ok) {
        find_residuals(fit, near, residuals);
        find_gap(f, near->n, near->t, misfit);
        misfit->sigmas =
            worst_misfit(f, near->n, near->t, residuals, near->sigma && !fit->logarithmic);
    }
    free(near);
    free(residuals);
    return ok;
}

bool tf_baseline_is_far(const tf_feature *feature, const tf_curve *fit, double *level)
{
    tf_feature free_line = *feature;
    double quantity[TF_QUANTITIES], variation = 0;
    size_t near = 0;

    free_line.baseline = NAN;
    free_line.flank = 0;
    free_line.nrests = 0;
    for (free_line.sense = -1; free_line.sense <= 1; free_line.sense += 2) {
        tf_feature_measure(&free_line, fit, quantity);
        variation += free_line.sense * quantity[TF_VALUE];
    }
    *level = (quantity[TF_INTEGRAL] - quantity[TF_AREA]) / (feature->high - feature->low);

    const double distance = fabs(feature->baseline - *level);
    if (!(distance > FAR_VARIATIONS * variation &&
          distance > (feature->magnitude ? FAR_PART
                                         : FAR_PART * fmax(fabs(feature->baseline), fabs(*level)))))
        return false;
    for (size_t j = 0; j < fit->npieces; j++) {
        double value;
        tf_curve_at(fit, 0, 1, &fit->start[j], &value);
        near += fabs(value - feature->baseline) < FAR_PART * distance;
    }
    return (double)near < NEAR_PIECES * (double)fit->npieces;
}
