/* A fit over the bins of a grid: its mean in each, and what its values at the points would miss. */
#ifndef TF_MEASURE_BINS_H
#define TF_MEASURE_BINS_H

#include "measure/replicates.h"

/* Bin i runs from low[i] to high[i], about the point x[i]. One whose x is NaN is skipped. */
typedef struct {
    size_t n;
    const double *x, *low, *high;
} tf_grid_bins;

/* The exact mean of the curve, or of a derivative, over each bin. A derivative's mean counts any
 * jump of the derivative below it. Returned: mean [n], left alone where a bin is skipped. */
void tf_bins_mean(const tf_grid_bins *bins, const tf_curve *curve, int derivative, double *mean);

/* Quantiles of that mean over the replicates, of which there must be some.
 *
 * Returned: lower, upper  [n], left alone where a bin is skipped
 * Status:   TF_ENOMEM
 */
tf_status tf_bins_band(const tf_grid_bins *bins, const tf_replicates *replicates, double level,
                       int derivative, double *lower, double *upper, tf_error *err);

/* The largest feature that a grid does not resolve. Start from TF_NONE_MISSED. */
typedef struct {
    double height, x;
    double least, most; /* of the fit, over all the bins */
} tf_missed;

#define TF_NONE_MISSED ((tf_missed){0, NAN, INFINITY, -INFINITY})

/* Given:    spacing  of the data that were fitted, on average */
void tf_bins_find_missed(const tf_grid_bins *bins, const tf_curve *curve, double spacing,
                         tf_missed *missed);

bool tf_bins_missed_matters(const tf_missed *missed);

#endif
