#include "stats/diagnostics.h"

#include <math.h>
#include <stdlib.h>

#include "base/order.h"
#include "curve/curve.h"
#include "model/scatter.h"
#include "stats/correlation.h"

/* The limits in this file are empirical. Each trades missed problems against needless warnings. */

/* Residuals are reported as correlated above this, and above four times the standard error of a
 * correlation, 1 / sqrt(n). Twice is enough if the reduced chi-squared also shows a poor fit. */
#define HIGH_CORRELATION 0.2
#define POOR_CHI_SQUARED 2.5

/* A fit with more df per point than this may be following correlated noise. */
#define HIGH_DF_FRACTION 0.1

/* SURE smooths noticeably too much when the scatter is less than this fraction of the errors. */
#define LOW_SCATTER 0.5

/* A point or a short run is an outlier if it lies this many standard deviations further from the
 * fit than the largest of n Gaussian values would, which is about sqrt(2 ln n). */
#define OUTLIER_MARGIN 2.0
enum { LONGEST_RUN = 9 };

/* A few sharp features have set the smoothness if the largest TOP_KNOT_FRACTION of the jumps make
 * up TOP_PENALTY_FRACTION of the penalty. In a fit to pure noise they make up about a quarter. */
#define TOP_KNOT_FRACTION 0.05
#define TOP_PENALTY_FRACTION 0.4

/* With more df than this per point, or per bootstrap block, the fit has absorbed so much of the
 * noise that the residuals understate it. */
#define MAX_DF_PER_POINT 0.75
#define MAX_DF_PER_BLOCK 0.4

/* A reduced chi-squared is wildly off beyond this factor either way: the residuals are then more
 * than five times, or less than a fifth of, the errors. It needs this many degrees of freedom. */
#define WILD_CHI_SQUARED 30.0
#define LEAST_FREEDOM 10.0

/* A fit's level is not the data's if the residuals' sum is this part of the sum of their sizes, and
 * this many of its standard errors. Counts are lost if the sums differ by the last part. */
#define ONE_SIDED 0.6
#define LEVEL_SIGMAS 4.0
#define LOST_COUNTS 0.1

/* Pearson's statistic for counts: unlike the deviance, its mean is 1 however few they are. */
static double chi_squared(const tf_run *run)
{
    const tf_sample *sample = &run->work->sample;
    double sum = 0;

    for (size_t i = 0; i < sample->n; i++) {
        const double fit = run->result->fit[sample->row[i]];
        const double residual = sample->y[i] - tf_sample_working_y(sample, fit);
        sum += sample->w[i] * residual * residual / (sample->poisson ? fit : 1);
    }
    return sum * sample->chi2_unit;
}

static void check_correlation(tf_run *run, const double *residuals)
{
    const tf_sample *sample = &run->work->sample;
    const tf_result *result = run->result;
    const double n = (double)sample->n;
    const double chance = (result->chi2red > POOR_CHI_SQUARED ? 2 : 4) / sqrt(n);
    const bool chosen = result->select == TF_SELECT_SURE ||
                        (result->select == TF_SELECT_CV && result->cvblock == 1);
    const bool banded =
        result->bootstrap != TF_BOOTSTRAP_NONE && result->bootstrap != TF_BOOTSTRAP_BLOCK;
    const double correlation = tf_correlation_at(sample->n, residuals, 1);

    if (chosen && !tf_estimator_is_adaptive(&run->estimator) && result->df > HIGH_DF_FRACTION * n &&
        tf_correlation_is_significant(sample))
        tf_run_suggest_bayes(run, "cvblock=INDEF bootstrap=block",
                             "neighbouring points are correlated; if that is noise (as after "
                             "resampling) and not fine structure, the fit follows it");
    else if ((chosen || banded) && correlation > fmax(HIGH_CORRELATION, chance))
        tf_run_suggest_bayes(run, chosen ? "cvblock=INDEF bootstrap=block" : "bootstrap=block",
                             "neighbouring residuals are correlated (%.2f): the fit misses "
                             "structure, or the noise is correlated",
                             correlation);
}

/* Finds the point or short run whose mean residual stands out most from those of its length. */
static void check_outliers(tf_run *run, const double *residuals, double *scratch)
{
    const tf_sample *sample = &run->work->sample;
    double worst = 0;
    size_t at = 0;

    for (size_t length = 1; length <= LONGEST_RUN && 10 * length <= sample->n; length *= 3) {
        const size_t count = sample->n - length + 1;
        size_t top = 0;

        for (size_t i = 0; i < count; i++) {
            double sum = 0;
            for (size_t j = i; j < i + length; j++)
                sum += residuals[j];
            scratch[i] = fabs(sum) / sqrt((double)length);
            top = scratch[i] > scratch[top] ? i : top;
        }

        const double size = scratch[top];
        const size_t stride = count / TF_SCATTER_POINTS + 1;
        for (size_t i = 0; i < count / stride; i++)
            scratch[i] = scratch[i * stride];

        const double noise = fmax(fmax(sample->noise, tf_sample_assumed_sigma(sample)),
                                  tf_scatter_of(count / stride, scratch));
        if (size / noise > worst) {
            worst = size / noise;
            at = top + length / 2;
        }
    }
    if (worst > sqrt(2 * log((double)sample->n)) + OUTLIER_MARGIN)
        tf_run_suggest_bayes(run,
                             run->options->cvblock != 1 ? "cvblock=1"
                             : run->options->robust     ? "a larger df"
                                                        : "robust+ if it is a spike",
                             "the data lie %.0f sigma from the fit at x = %.8g", worst,
                             run->data->x[sample->row[at]]);
}

/* One gamma cannot suit both strong lines and a quiet continuum. Returns whether it warned. */
static bool check_sharp_features(tf_run *run, double *scratch)
{
    const tf_knots *knots = &run->work->estimate.start.knots;
    const double df_fraction = run->result->df / (double)run->work->sample.n;
    double all = 0, few = 0;

    if (df_fraction < 2 * HIGH_DF_FRACTION || (double)knots->count * TOP_KNOT_FRACTION < 5)
        return false;
    for (size_t j = 0; j < knots->count; j++)
        all += scratch[j] = fabs(knots->at[j].jump);

    const double large = tf_order_select(knots->count, scratch,
                                         (size_t)((1 - TOP_KNOT_FRACTION) * (double)knots->count));
    for (size_t j = 0; j < knots->count; j++)
        few += scratch[j] >= large ? scratch[j] : 0;
    if (few < TOP_PENALTY_FRACTION * all)
        return false;
    tf_run_suggest_bayes(
        run,
        run->options->robust ? "penalty=adaptive"
                             : "penalty=adaptive, or robust+ if they are spikes",
        "a few sharp features make the fit follow the noise elsewhere (df is %.0f%% "
        "of the points)",
        100 * df_fraction);
    return true;
}

static tf_status check_residuals(tf_run *run, tf_error *err)
{
    const tf_sample *sample = &run->work->sample;
    const tf_select select = run->result->select;
    const bool chosen = select == TF_SELECT_SURE || select == TF_SELECT_CV;
    const bool chosen_with_plain_penalty = chosen && !tf_estimator_is_adaptive(&run->estimator);

    if (tf_estimator_uses_newton(sample, &run->estimator) || sample->scatter < sample->noise / 2 ||
        (!chosen && run->result->bootstrap == TF_BOOTSTRAP_NONE))
        return TF_OK;

    double *residuals = tf_array_new(sample->n, 2 * sizeof *residuals);
    if (!residuals)
        return tf_error_set(err, TF_ENOMEM, "no memory for %zu residuals", sample->n);
    tf_residuals_standardise(sample, &run->work->estimate.curve, residuals);
    if (!chosen_with_plain_penalty || !check_sharp_features(run, residuals + sample->n)) {
        if (chosen)
            check_outliers(run, residuals, residuals + sample->n);
        check_correlation(run, residuals);
    }
    free(residuals);
    return TF_OK;
}

/* Nothing constrains the fit inside a gap. Warns if, in the middle of a gap, it lies outside the
 * range of the fitted values by more than the width of that range. */
static void check_gaps(tf_run *run)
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

/* Warns of a period, gap or break that seems to be in the wrong unit. */
static void check_units(tf_run *run)
{
    const tf_sample *sample = &run->work->sample;
    const tf_options *options = run->options;
    double low = INFINITY, high = -INFINITY;

    if (sample->period == 0 && sample->nsegments == 1 && options->nbreaks == 0)
        return;
    for (size_t i = 0; i < sample->n; i++) {
        low = fmin(low, run->data->x[sample->row[i]]);
        high = fmax(high, run->data->x[sample->row[i]]);
    }
    if (sample->period > high - low)
        tf_run_warn(run, "period=%g is longer than the data, which span %g; it is in the unit of x",
                    sample->period, high - low);
    if (sample->nsegments > 1 && sample->nsegments * (size_t)(sample->k + 1) > sample->distinct)
        tf_run_warn(run, "%zu breaks leave little to smooth; gap is in the unit of x",
                    sample->nsegments - 1);
    for (size_t j = 0; j < options->nbreaks; j++) {
        if (options->breaks[j] < low || options->breaks[j] >= high) {
            tf_run_warn(run, "the break at %.10g lies outside the data, %.10g to %.10g; see breaks",
                        options->breaks[j], low, high);
            return;
        }
    }
}

tf_status tf_diagnose_overflow(const tf_run *run, tf_error *err)
{
    const tf_sample *sample = &run->work->sample;

    for (size_t i = 0; i < sample->n; i++)
        if (!isfinite(run->result->fit[sample->row[i]]))
            return tf_error_set(err, TF_ESOLVE,
                                "the fit is not finite at x = %.10g; rescale x or y, and mask "
                                "absurd values with exclude",
                                run->data->x[sample->row[i]]);
    return TF_OK;
}

/* A fit is a weighted mean, so the residuals lie to one side only if its weights are far from the
 * truth. Here no point weighs more than a typical one. */
static void check_level(tf_run *run)
{
    const tf_sample *sample = &run->work->sample;
    const size_t stride = sample->n / TF_SCATTER_POINTS + 1;
    double sum = 0, sizes = 0, squares = 0, spread = 0, total = 0, fitted = 0;
    size_t count = 0, empty = 0;
    bool whole = true;

    for (size_t i = 0; i < sample->n; i += stride)
        sample->scratch.at[count++] = sample->w[i];

    const double typical = tf_order_median(count, sample->scratch.at);
    for (size_t i = 0; i < sample->n; i++) {
        const double y = run->data->y[sample->row[i]], fit = run->result->fit[sample->row[i]];
        const double root = sqrt(sample->w[i] < typical ? sample->w[i] : typical);
        const double residual = root * (y - fit) / sample->y_unit;

        sum += residual;
        sizes += fabs(residual);
        squares += residual * residual;
        spread += root * fabs(sample->y[i]);
        total += y;
        fitted += fit;
        whole = whole && y >= 0 && y == floor(y);
        empty += y == 0;
    }
    if (whole && empty > 0 && total > 0 && fabs(fitted - total) > LOST_COUNTS * total)
        tf_run_warn(run,
                    "the data seem to be counts, and sum to %.6g, but the fit sums to %.3g; set "
                    "family=poisson",
                    total, fitted);
    else if (fabs(sum) > fmax(ONE_SIDED * sizes, LEVEL_SIGMAS * sqrt(squares)) &&
             fabs(sum) > 1e-3 * spread && sample->scatter > 0)
        tf_run_warn(run, "the fit lies %s most of the data: its mean is %.6g, and theirs %.6g; %s",
                    sum > 0 ? "below" : "above", fitted / (double)sample->n,
                    total / (double)sample->n,
                    sample->errors_known
                        ? "errors that depend on y bias it, so try errcolumn=none, or for counts "
                          "family=poisson"
                        : "mask absurd values with exclude, or for counts set family=poisson");
}

void tf_diagnose_data(tf_run *run)
{
    const tf_sample *sample = &run->work->sample;
    tf_result *result = run->result;
    const double freedom = (double)sample->n - result->df;

    result->chi2red =
        (sample->errors_known || sample->poisson) && freedom > 0 ? chi_squared(run) / freedom : NAN;
    check_units(run);
    if (!sample->poisson && isnan(run->options->quantile))
        check_level(run);
}

bool tf_diagnose_chi_squared(tf_run *run)
{
    const double chi2red = run->result->chi2red;

    if ((double)run->work->sample.n - run->result->df < LEAST_FREEDOM ||
        !(chi2red > WILD_CHI_SQUARED || chi2red < 1 / WILD_CHI_SQUARED))
        return false;
    tf_run_warn(run, "the reduced chi-squared is %.3g: %s; check %s", chi2red,
                chi2red < 1 ? "the data scatter far less than their errors"
                            : "the fit misses much of the data, or the errors are far too small",
                run->work->sample.poisson ? "that y holds counts" : "errcolumn and errtype");
    return true;
}

tf_status tf_diagnose_fit(tf_run *run, tf_error *err)
{
    const tf_sample *sample = &run->work->sample;
    tf_result *result = run->result;

    if (!result->converged)
        tf_run_warn(run,
                    "ADMM has not converged (relative residual %.1e), so the fit and its df "
                    "are approximate; use solver=exact",
                    result->kkt);
    tf_diagnose_data(run);
    if (!tf_diagnose_chi_squared(run) && result->select == TF_SELECT_SURE && sample->errors_known &&
        sample->scatter > 0 && result->scatter < LOW_SCATTER && sample->n > 50)
        tf_run_warn(run,
                    "the scatter is only %.2f times the errors; SURE trusts the errors, so if "
                    "they are too large the fit is too smooth: try select=cv",
                    result->scatter);
    check_gaps(run);
    /* A fit that nearly interpolates leaves no residuals to resample. */
    if (run->options->bootstrap == TF_BOOTSTRAP_AUTO && result->bootstrap == TF_BOOTSTRAP_WILD &&
        sample->errors_known && result->df > MAX_DF_PER_POINT * (double)sample->n) {
        result->bootstrap = TF_BOOTSTRAP_PARAMETRIC;
        tf_error_prefix(&result->reason, "the residuals are too small to resample; ");
    }
    return check_residuals(run, err);
}

void tf_diagnose_band(tf_run *run)
{
    const tf_result *result = run->result;
    const double df_fraction = result->df / (double)run->work->sample.n;

    if (result->bootstrap == TF_BOOTSTRAP_WILD
            ? df_fraction > MAX_DF_PER_POINT
            : result->bootstrap == TF_BOOTSTRAP_BLOCK && run->options->blocklength == 0 &&
                  df_fraction * (double)result->blocklength > MAX_DF_PER_BLOCK)
        tf_run_suggest_bayes(
            run,
            run->work->sample.errors_known && result->bootstrap == TF_BOOTSTRAP_WILD
                ? "a smaller df, or bootstrap=parametric"
                : "a smaller df",
            "the fit has absorbed much of the noise, so a band made from its residuals "
            "is too narrow");
}
