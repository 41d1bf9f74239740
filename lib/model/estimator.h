/* The whole estimator as one function of the data: everything that a cross-validation fold or a
 * bootstrap replicate must repeat. */
#ifndef TF_MODEL_ESTIMATOR_H
#define TF_MODEL_ESTIMATOR_H

#include <math.h>

#include "model/squares.h"

/* The adaptive penalty is divided by up to this where a pilot fit has large jumps. */
#define TF_MAX_DIVISOR 1e4

typedef struct {
    double gamma;       /* in the caller's units; infinity gives polynomials */
    double pilot_gamma; /* of the fit that sets the adaptive penalty; NaN for the plain one */
    double phi;
    double quantile; /* NaN for the mean */
    bool admm;
} tf_estimator;

/* A fit, which is also the start for the next. Start from {0}. */
typedef struct {
    tf_start start, pilot;
    tf_curve curve; /* in working units */
    tf_summary summary;
} tf_estimate;

/* One thread's workspace. Start from {0}. */
typedef struct {
    tf_squares squares;
    tf_doubles newton, divisor;
    tf_doubles y, w, fit; /* for callers: resampled data, and a curve's values */
    tf_estimate estimate; /* for callers */
    tf_curve curve;       /* for callers */
} tf_fitter;

/* Whether the loss is Poisson or quantile, and so needs Newton steps. */
bool tf_estimator_uses_newton(const tf_sample *sample, const tf_estimator *estimator);

static inline bool tf_estimator_is_adaptive(const tf_estimator *estimator)
{
    return !isnan(estimator->pilot_gamma);
}

/* Fits y and w [n] at the sample's points, starting from what the estimate holds. Unless
 * want_curve is set, the estimate's curve may be left out of date. */
tf_status tf_estimator_fit(tf_fitter *fitter, const tf_sample *sample,
                           const tf_estimator *estimator, const double *y, const double *w,
                           bool want_curve, tf_estimate *estimate, tf_error *err);

/* Least squares on the knots that tf_estimator_fit has just found for the same y and w: the fit
 * for phi = 0. */
tf_status tf_estimator_refit(tf_fitter *fitter, const tf_sample *sample, const double *y,
                             const double *w, tf_estimate *estimate, tf_curve *curve,
                             tf_error *err);

/* Makes room in the callers' arrays for n points. */
tf_status tf_fitter_reserve(tf_fitter *fitter, size_t n, tf_error *err);
void tf_fitter_free(tf_fitter *fitter);

/* Makes `to` the same start as `from`. */
tf_status tf_estimate_copy(const tf_sample *sample, const tf_estimator *estimator,
                           const tf_estimate *from, tf_estimate *to, tf_error *err);

/* Forgets the fit, so that the next starts cold. */
void tf_estimate_reset(tf_estimate *estimate);
void tf_estimate_free(tf_estimate *estimate);

#endif
