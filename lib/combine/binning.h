/* Laying out a stack's bins, and putting each point in one. Each replaces the stack's grid. */
#ifndef TF_COMBINE_BINNING_H
#define TF_COMBINE_BINNING_H

#include "combine/stack.h"

/* The first input's pixels, then the second's where the first has none, and so on. An instant's bin
 * is twice as wide as its input's mean step.
 *
 * Given:    part  of their widths that the bins get; with a small one only ties share a bin
 * Status:   TF_ENOMEM */
tf_status tf_binning_own(tf_stack *stack, double part, tf_error *err);

/* Whether the grid's bins are more nearly equal in the logarithm of x than in x. */
bool tf_binning_is_logarithmic(const tf_binning *grid);

/* A regular grid. The axis is completed from the stack's present one: by default the step is its
 * widest, so that no bin is left empty, and the centres are in step with the first input's.
 *
 * Status:   TF_EARG if there can be no such grid; TF_ENOMEM */
tf_status tf_binning_regular(tf_stack *stack, tf_binning_axis *axis, tf_error *err);

void tf_binning_free(tf_binning *grid);

#endif
