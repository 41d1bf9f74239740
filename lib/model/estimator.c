#include "model/estimator.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/order.h"
#include "curve/curve.h"
#include "model/newton.h"

/* The pilot's jumps are spread over the mean length of a piece, but at least this many points. */
#define MIN_WIDTH 2.0

/* Fills spread [n] with sizes [n] convolved with a two-sided exponential of this width. */
static void smooth_exponentially(size_t n, const double *sizes, double width, double *spread)
{
    const double decay = exp(-1 / width);
    double sum = 0;

    for (size_t i = 0; i < n; i++)
        spread[i] = sum = sum * decay + sizes[i];
    sum = 0;
    for (size_t i = n; i-- > 0;) {
        spread[i] += sum;
        sum = (sum + sizes[i]) * decay;
    }
}

/* Fills divisor [n] from the pilot's knots. scratch is [n].
 *
 * The width, the median and the power 3/2 gave the least error on simulated lines, flares, bumps
 * and transits, at a cost of about 3% on smooth signals. */
static void adapt_penalty(const tf_sample *sample, const tf_knots *pilot, double *divisor,
                          double *scratch)
{
    const size_t n = sample->n;
    double greatest = 0;

    memset(scratch, 0, n * sizeof *scratch);
    for (size_t j = 0; j < pilot->count; j++)
        scratch[pilot->at[j].first % n] = fabs(pilot->at[j].jump);
    smooth_exponentially(n, scratch, fmax(MIN_WIDTH, (double)n / (double)(pilot->count + 1)),
                         divisor);
    for (size_t i = 0; i < n; i++) {
        scratch[i] = divisor[i];
        greatest = divisor[i] > greatest ? divisor[i] : greatest;
    }

    const double typical =
        fmax(tf_order_select(n, scratch, n / 2), greatest / (pow(TF_MAX_DIVISOR, 2.0 / 3) - 1));
    for (size_t i = 0; i < n; i++) {
        const double ratio = typical > 0 ? 1 + divisor[i] / typical : 1;
        divisor[i] = ratio * sqrt(ratio);
    }
}

bool tf_estimator_uses_newton(const tf_sample *sample, const tf_estimator *estimator)
{
    return sample->poisson || !isnan(estimator->quantile);
}

static tf_status fit_once(tf_fitter *fitter, const tf_sample *sample, const tf_estimator *estimator,
                          tf_values values, double gamma, tf_start *start, bool want_curve,
                          tf_estimate *estimate, tf_error *err)
{
    const tf_squares_options options = {.lambda = ldexp(gamma, -sample->gamma_exponent),
                                        .admm = estimator->admm};

    if (tf_estimator_uses_newton(sample, estimator))
        return tf_newton_fit(&fitter->squares, &fitter->newton, sample, estimator->quantile, values,
                             options.lambda, start, &estimate->curve, &estimate->summary, err);
    return tf_squares_fit(&fitter->squares, sample, values, options, start,
                          want_curve ? &estimate->curve : NULL, &estimate->summary, err);
}

tf_status tf_estimator_fit(tf_fitter *fitter, const tf_sample *sample,
                           const tf_estimator *estimator, const double *y, const double *w,
                           bool want_curve, tf_estimate *estimate, tf_error *err)
{
    const bool relaxed = estimator->phi != 1 && isfinite(estimator->gamma);
    tf_values values = {y, w, NULL};
    tf_status status;

    if (tf_estimator_is_adaptive(estimator)) {
        if (!tf_doubles_reserve(&fitter->divisor, 2 * sample->n))
            return tf_fit_out_of_memory(sample->n, err);
        status = fit_once(fitter, sample, estimator, values, estimator->pilot_gamma,
                          &estimate->pilot, false, estimate, err);
        if (status != TF_OK)
            return status;
        adapt_penalty(sample, &estimate->pilot.knots, fitter->divisor.at,
                      fitter->divisor.at + sample->n);
        values.divisor = fitter->divisor.at;
    }
    status = fit_once(fitter, sample, estimator, values, estimator->gamma, &estimate->start,
                      want_curve && !relaxed, estimate, err);
    if (status != TF_OK || !relaxed || !want_curve)
        return status;

    /* With the knots held the fit is linear in lambda, so phi * fit + (1 - phi) * refit is the
     * fit at phi * lambda. */
    const tf_squares_options options = {.lambda = estimator->phi * estimate->start.lambda,
                                        .fixed_knots = true};
    tf_summary mixed;
    status = tf_squares_fit(&fitter->squares, sample, values, options, &estimate->start,
                            &estimate->curve, &mixed, err);
    estimate->summary.chi2 = mixed.chi2;
    return status;
}

tf_status tf_estimator_refit(tf_fitter *fitter, const tf_sample *sample, const double *y,
                             const double *w, tf_estimate *estimate, tf_curve *curve, tf_error *err)
{
    tf_summary ignored;

    return tf_squares_fit(&fitter->squares, sample, (tf_values){y, w, NULL},
                          (tf_squares_options){.fixed_knots = true}, &estimate->start, curve,
                          &ignored, err);
}

tf_status tf_fitter_reserve(tf_fitter *fitter, size_t n, tf_error *err)
{
    if (tf_doubles_reserve(&fitter->y, n) && tf_doubles_reserve(&fitter->w, n) &&
        tf_doubles_reserve(&fitter->fit, n))
        return TF_OK;
    return tf_error_set(err, TF_ENOMEM, "no memory to resample %zu points", n);
}

void tf_fitter_free(tf_fitter *fitter)
{
    tf_squares_free(&fitter->squares);
    free(fitter->newton.at);
    free(fitter->divisor.at);
    free(fitter->y.at);
    free(fitter->w.at);
    free(fitter->fit.at);
    tf_estimate_free(&fitter->estimate);
    tf_curve_free(&fitter->curve);
    *fitter = (tf_fitter){0};
}

static bool copy_start(const tf_start *from, tf_start *to)
{
    if (!tf_array_reserve(&to->knots.at, &to->knots.room, from->knots.count, sizeof(tf_knot)) ||
        !tf_doubles_reserve(&to->admm, from->admm_length))
        return false;
    to->lambda = from->lambda;
    to->knots.count = from->knots.count;
    to->admm_length = from->admm_length;
    if (from->knots.count > 0)
        memcpy(to->knots.at, from->knots.at, from->knots.count * sizeof(tf_knot));
    if (from->admm_length > 0)
        memcpy(to->admm.at, from->admm.at, from->admm_length * sizeof *to->admm.at);
    return true;
}

tf_status tf_estimate_copy(const tf_sample *sample, const tf_estimator *estimator,
                           const tf_estimate *from, tf_estimate *to, tf_error *err)
{
    if (!copy_start(&from->start, &to->start) || !copy_start(&from->pilot, &to->pilot))
        return tf_error_set(err, TF_ENOMEM, "no memory for %zu knots", from->start.knots.count);
    to->curve.npieces = 0;
    /* Newton steps start from the last curve; least squares needs only its knots. */
    return tf_estimator_uses_newton(sample, estimator) && from->curve.npieces > 0
               ? tf_curve_copy(&from->curve, &to->curve, err)
               : TF_OK;
}

void tf_estimate_reset(tf_estimate *estimate)
{
    estimate->start.knots.count = estimate->start.admm_length = 0;
    estimate->pilot.knots.count = estimate->pilot.admm_length = 0;
    estimate->curve.npieces = 0;
}

void tf_estimate_free(tf_estimate *estimate)
{
    free(estimate->start.knots.at);
    free(estimate->start.admm.at);
    free(estimate->pilot.knots.at);
    free(estimate->pilot.admm.at);
    tf_curve_free(&estimate->curve);
}
