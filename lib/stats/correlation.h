/* Noise that is correlated between neighbours: finding it, and allowing for it. */
#ifndef TF_STATS_CORRELATION_H
#define TF_STATS_CORRELATION_H

#include "model/sample.h"

/* Whether the scatter is significantly larger at a lag of two points than at a lag of one. The test
 * needs no fit, so a fit that follows the noise cannot hide the correlation. Real features only a
 * few points wide also pass it. */
bool tf_correlation_is_significant(const tf_sample *sample);

/* How many neighbours to hold out together in cross-validation. */
size_t tf_correlation_cvblock(const tf_sample *sample);

/* Whether the scatter grows over the first few lags and then levels off. Resampled noise does that.
 * Real features, which come in many widths, seldom do. */
bool tf_correlation_is_short(const tf_sample *sample);

/* Fills residuals [n] with the sample's sqrt(w) (y - fit), less their mean. */
void tf_residuals_standardise(const tf_sample *sample, const tf_curve *curve, double *residuals);

/* The correlation of centred residuals [n] with those `lag` places on. */
double tf_correlation_at(size_t n, const double *residuals, size_t lag);

/* Takes out of centred residuals [*n] the stretches in which the fit misses a feature, closes the
 * rest up and centres them again. Noise is alike all along a series, and bias is not, but both make
 * residuals correlated. False if memory ran out. */
bool tf_correlation_drop_bias(size_t *n, double *residuals);

/* Whether centred residuals [n] are white noise plus something small and slow. That is what the
 * bias of a stiff fit looks like, and slow noise cannot be told from it. */
bool tf_correlation_is_bias(size_t n, const double *residuals);

/* The block bootstrap's length, for the centred residuals [n] of a fit with this df. */
size_t tf_correlation_blocklength(size_t n, const double *residuals, double df);

/* The factor by which blocks of those residuals must be scaled to vary as much, over the width of
 * a piece, as the noise does. */
double tf_correlation_inflation(size_t n, const double *residuals, double df, size_t blocklength);

#endif
