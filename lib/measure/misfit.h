/* Checking a fit against the data in the range of a feature. */
#ifndef TF_MEASURE_MISFIT_H
#define TF_MEASURE_MISFIT_H

#include "measure/feature.h"
#include "measure/ordered.h"

typedef struct {
    /* How far the data lie from the fit: the mean residual of the run of points that stands out
     * most, over the scatter of such means nearby. 0 if chance could well give as much. */
    double sigmas;
    double gap_low, gap_high; /* the longest gap in the data, if it is much of the range; else 0 */
} tf_misfit;

/* False if memory ran out. */
bool tf_feature_misfit(const tf_feature *feature, const tf_curve *fit, const tf_ordered *points,
                       tf_misfit *misfit);

/* Whether a constant baseline is far from the fit, both around the range and almost everywhere
 * else.
 *
 * Returned: level  the fit's mean at the two ends of the range */
bool tf_baseline_is_far(const tf_feature *feature, const tf_curve *fit, double *level);

#endif
