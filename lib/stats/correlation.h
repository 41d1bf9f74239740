/* Noise that is correlated between neighbours: finding it, and allowing for it. */
#ifndef TF_STATS_CORRELATION_H
#define TF_STATS_CORRELATION_H

#include "model/sample.h"

/* How many times the scatter is larger between next neighbours but one than between next
 * neighbours: 1 for independent noise. It needs no fit, so a fit that follows the noise cannot
 * hide it; but features only a few points wide raise it too. */
double tf_correlation_growth(const tf_sample *sample);

/* How many neighbours to hold out together in cross-validation. */
size_t tf_correlation_cvblock(const tf_sample *sample);

/* The correlation of centred residuals [n] with those `lag` places on. */
double tf_correlation_at(size_t n, const double *residuals, size_t lag);

/* The block bootstrap's length, for the centred residuals [n] of a fit with this df. */
size_t tf_correlation_blocklength(size_t n, const double *residuals, double df);

/* The factor by which blocks of those residuals must be scaled to vary as much, over the width of
 * a piece, as the noise does. */
double tf_correlation_inflation(size_t n, const double *residuals, double df, size_t blocklength);

#endif
