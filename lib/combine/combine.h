/* One series from many. help/tfcombine.hlp describes the method, and stack.h states the model. */
#ifndef TF_COMBINE_COMBINE_H
#define TF_COMBINE_COMBINE_H

#include "combine/stack.h"

/* Start from {0}, and free it even after a failure. */
typedef struct {
    size_t n;
    double *x, *y, *sigma, *count; /* [n]; y and sigma are NaN where count is 0 */
    tf_scaling scaling;            /* what auto came to */
    bool regular;
    tf_binning_axis axis; /* if so */
    bool reweighted;      /* some input's errors followed its noise */
} tf_sum;

/* Leaves the stack's inputs with their factors and states, and frees its grid.
 * Status:   TF_EARG for the grid; TF_ENOMEM or TF_ESTOPPED */
tf_status tf_combine_stack(tf_stack *stack, const tf_combine_options *options, tf_sum *sum,
                           tf_error *err);

void tf_sum_free(tf_sum *sum);

#endif
