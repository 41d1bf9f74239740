/* The noise in a series, measured without a fit. */
#ifndef TF_MODEL_SCATTER_H
#define TF_MODEL_SCATTER_H

#include "model/sample.h"

/* A longer series is sampled evenly, which gives the scatter to half a per cent. */
#define TF_SCATTER_POINTS 65536

/* The standard deviation of values [n] about zero, ignoring outliers. They are spoilt. */
double tf_scatter_of(size_t n, double *values);

/* The scatter of sqrt(w) y: how far each point lies from the line through those `lag` places
 * before and after it, over what its errors lead one to expect. For independent noise it does
 * not depend on the lag. 0 with too few points. scratch is [TF_SCATTER_POINTS]. */
double tf_scatter_at_lag(const tf_sample *sample, size_t lag, double *scratch);

#endif
