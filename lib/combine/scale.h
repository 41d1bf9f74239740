/* Bringing a stack's inputs to the first's scale. */
#ifndef TF_COMBINE_SCALE_H
#define TF_COMBINE_SCALE_H

#include "combine/stack.h"

/* Orders that differ by this factor where they overlap have a blaze, or a wrong continuum. */
#define TF_STEEP 1.5

/* Fits each input against the mean of those that were fitted before it, and leaves the mean of all
 * in the grid. A spectrum that overlaps none of them keeps its scale, and a light curve gets the
 * first's median.
 *
 * Given:    order    the most terms of a smooth factor
 * Returned: scaling  what auto came to
 * Status:   TF_ENOMEM */
tf_status tf_scale_inputs(tf_stack *stack, tf_scaling *scaling, int order, tf_error *err);

#endif
