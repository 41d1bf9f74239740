/* Drawing the replicates of each kind of bootstrap. */
#ifndef TF_STATS_RESAMPLE_H
#define TF_STATS_RESAMPLE_H

#include "base/random.h"
#include "stats/work.h"

typedef struct {
    const tf_run *run;
    double *fit;   /* [n] at the sample's points, in working units */
    double *noise; /* [n] residuals, standardised and inflated, if they are used; else the errors */
    size_t nresiduals; /* in noise, for the block bootstrap */
    tf_ziggurat strips;
} tf_resampler;

/* Prepares to resample about the workspace's estimate, by the bootstrap that the result names. Sets
 * the result's blocklength. Free its `fit` even after a failure. */
tf_status tf_resampler_open(tf_resampler *resampler, const tf_run *run, tf_error *err);

/* Draws a replicate into the fitter's arrays, which must be reserved, and returns its values. */
tf_values tf_resampler_draw(const tf_resampler *resampler, size_t replicate, tf_fitter *fitter);

/* Fills residuals [n] with the sample's sqrt(w) (y - fit), less their mean. */
void tf_residuals_standardise(const tf_sample *sample, const tf_curve *curve, double *residuals);

#endif
