#include "stats/review.h"

#include <math.h>
#include <stdlib.h>

#include "curve/curve.h"
#include "stats/correlation.h"
#include "stats/resample.h"

/* Clear correlation: this much between neighbouring residuals, or this growth of the scatter
 * under a fit that spends ROUGH_PART of the points as df. Both are raised by their own noise. */
#define CLEAR_CORRELATION 0.2
#define CLEAR_GROWTH 1.15
#define ROUGH_PART 0.1

/* SURE smooths noticeably too much when the scatter is less than this part of the errors. */
#define LOW_SCATTER 0.5

/* Pearson's statistic for counts: unlike the deviance, its mean is 1 however few they are. */
static double chi_squared(const tf_run *run)
{
    const tf_sample *sample = &run->work->sample;
    double sum = 0;

    for (size_t i = 0; i < sample->n; i++) {
        const double fit = run->result->fit[sample->row[i]];
        const double residual = sample->y[i] - (fit - sample->y_offset) / sample->y_unit;
        sum += sample->w[i] * residual * residual / (sample->poisson ? fit : 1);
    }
    return sum * sample->chi2_unit;
}

static tf_status review_correlation(tf_run *run, tf_error *err)
{
    const tf_sample *sample = &run->work->sample;
    const tf_result *result = run->result;
    const double n = (double)sample->n, chance = 4 / sqrt(n);
    const bool chosen = result->select == TF_SELECT_SURE ||
                        (result->select == TF_SELECT_CV && run->options->cvblock == 1);
    const bool banded =
        result->bootstrap != TF_BOOTSTRAP_NONE && result->bootstrap != TF_BOOTSTRAP_BLOCK;

    if (sample->poisson || !isnan(run->estimator.quantile) || !(chosen || banded) ||
        sample->scatter < sample->noise / 2)
        return TF_OK;
    if (chosen && result->df > ROUGH_PART * n &&
        tf_correlation_growth(sample) > CLEAR_GROWTH + chance) {
        tf_run_warn(
            run, "neighbouring points are correlated; if that is noise (as after resampling) "
                 "and not fine structure, the fit follows it: try cvblock=INDEF bootstrap=block");
        return TF_OK;
    }

    double *residuals = calloc(sample->n, sizeof *residuals);
    if (!residuals)
        return tf_error_set(err, TF_ENOMEM, "no memory for %zu residuals", sample->n);
    tf_residuals_standardise(sample, &run->work->estimate.curve, residuals);

    const double correlation = tf_correlation_at(sample->n, residuals, 1);
    free(residuals);
    if (correlation > fmax(CLEAR_CORRELATION, chance))
        tf_run_warn(run,
                    "neighbouring residuals are correlated (%.2f): the fit misses structure, or "
                    "the noise is correlated; for the latter try %s",
                    correlation, chosen ? "cvblock=INDEF bootstrap=block" : "bootstrap=block");
    return TF_OK;
}

/* A polynomial piece is free in a gap. Warns if it goes further beyond the data there than the
 * fit's own whole range. */
static void review_gaps(tf_run *run)
{
    const tf_sample *sample = &run->work->sample;
    const tf_result *result = run->result;
    const double *t = sample->t, mean_step = (t[sample->n - 1] - t[0]) / (double)sample->n;
    double low = INFINITY, high = -INFINITY, shortest = INFINITY;

    if (sample->period != 0)
        return;
    for (size_t i = 0; i < sample->n; i++) {
        const double fit = result->fit[sample->row[i]];
        low = fit < low ? fit : low;
        high = fit > high ? fit : high;
    }
    for (size_t j = 0; j < sample->nsegments; j++) {
        for (size_t i = sample->segments[j].first + 1; i < sample->segments[j + 1].first; i++) {
            if (t[i] - t[i - 1] < 3 * mean_step)
                continue;

            const double gap = ldexp(t[i] - t[i - 1], sample->t_exponent);
            double middle = ldexp(t[i], sample->t_exponent) - gap / 2;
            tf_curve_at(&result->curve, 0, 1, &middle, &middle);
            if (middle > high + (high - low) || middle < low - (high - low))
                shortest = fmin(shortest, gap);
        }
    }
    if (isfinite(shortest) && high - low > 1e-9 * fabs(high))
        tf_run_warn(run,
                    "the fit swings far beyond the data inside a gap, and means nothing there; "
                    "gap=%.2g breaks it at such gaps, and degree=1 bridges them",
                    0.9 * shortest);
}

tf_status tf_review_fit(tf_run *run, tf_error *err)
{
    const tf_sample *sample = &run->work->sample;
    tf_result *result = run->result;
    const double freedom = (double)sample->n - result->df;

    result->chi2red =
        (sample->errors_known || sample->poisson) && freedom > 0 ? chi_squared(run) / freedom : NAN;
    if (!result->converged)
        tf_run_warn(run,
                    "ADMM has not converged (relative residual %.1e), so the fit and its df "
                    "are approximate; use solver=exact",
                    result->kkt);
    if (result->select == TF_SELECT_SURE && sample->errors_known && sample->scatter > 0 &&
        result->scatter < LOW_SCATTER && sample->n > 50)
        tf_run_warn(run,
                    "the scatter is only %.2f of the errors, which SURE believes; if they are "
                    "too large the fit is too smooth: try select=cv",
                    result->scatter);
    review_gaps(run);
    return review_correlation(run, err);
}
