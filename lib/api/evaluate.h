/* A fit and its band at other x, or their means over bins. */
#ifndef TF_API_EVALUATE_H
#define TF_API_EVALUATE_H

#include "api/fit.h"
#include "curve/curve.h"
#include "measure/bins.h"

/* Start with `fit` and `asked`, and clear it even after a failure. */
typedef struct {
    const tf_fit *fit;
    const tf_settings *asked; /* of tfeval */
    double spacing; /* of the data; not 0 to look for features that a grid of points steps over */

    size_t noutside;     /* so far, of the finite x that the fit does not cover */
    tf_missed missed;    /* likewise */
    tf_posterior *freed; /* for means after bayes+ */
} tf_evaluation;

/* Arrays of n. */
typedef struct {
    size_t n;
    const double *x;
    double *low, *high;    /* the bins' edges, which `average` cuts to the fit; or NULL */
    double *value;         /* NULL if only the band is wanted */
    double *lower, *upper; /* NULL if no band is; NaN if the fit has no replicates */
} tf_batch;

/* Whether the result depends on the fit's posterior, even without a band. */
bool tf_evaluation_needs_posterior(const tf_evaluation *e);

tf_status tf_evaluate(tf_evaluation *e, const tf_batch *batch, tf_error *err);

void tf_evaluation_clear(tf_evaluation *e);

#endif
