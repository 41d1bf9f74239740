/* The variances by which points are weighted.
 *
 * An error that was worked out from a point's own counts is smaller where the noise was downward,
 * so a mean weighted by it is too low by about one count. Such variances are a background, plus a
 * gain times y. The gain is measured, and the common signal then takes the place of y. */
#ifndef TF_COMBINE_VARIANCE_H
#define TF_COMBINE_VARIANCE_H

#include "combine/stack.h"

/* For an input without errors: states the variance of the noise that it shows. Status: TF_ENOMEM */
tf_status tf_variance_measure(tf_stack_input *input, tf_error *err);

/* Sets the input's variances from those stated.
 *
 * Given:    expected [input->n]  y without its noise; NULL while that is unknown
 * Returns whether the stated ones follow y anywhere. */
bool tf_variance_expect(tf_stack_input *input, const double *expected);

#endif
