/* A Bayesian fit, and how it would scatter if the data were taken again.
 *
 * Between samples the posterior is as rough as Brownian motion, and its draws scatter far more than
 * the fit does. So here a curve is its values at the samples, interpolated; and a replicate is the
 * fit plus the smoother's response to fresh noise, plus the error of interpolation. */
#ifndef TF_MEASURE_PIXELS_H
#define TF_MEASURE_PIXELS_H

#include "measure/feature.h"

typedef struct tf_pixels tf_pixels;

/* Given:    posterior  not folded; it must outlive the result
 *           feature    the curves hold over its extent
 *           freed      the posterior is a freed range's, whose integral over pixels is their sum
 *           noise      over the model's
 * Returned: feature    with its blur; and NULL if memory ran out */
tf_pixels *tf_pixels_new(const tf_posterior *posterior, tf_feature *feature, bool freed,
                         double noise);

/* Each curve lasts until the next is asked for. Ask for the fit first, and then for the `count`
 * replicates in order. */
const tf_curve *tf_pixels_fit(tf_pixels *pixels);
const tf_curve *tf_pixels_replicate(tf_pixels *pixels, uint64_t seed, size_t number, size_t count);

void tf_pixels_free(tf_pixels *pixels);

#endif
