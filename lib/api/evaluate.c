#include "api/evaluate.h"

#include <math.h>
#include <stdlib.h>

#include "base/array.h"
#include "bayes/posterior.h"

/* See tf_posterior_free_range. A bin then loses about 2% of a feature that fills it to the next. */
#define FREEDOM 6.0

/* After bayes+ the bins are free to hold features that the fit smoothed away, as a measured range
 * is. */
bool tf_evaluation_needs_posterior(const tf_evaluation *e)
{
    return e->asked->average && e->asked->derivative == 0 &&
           e->fit->result.select == TF_SELECT_BAYES;
}

/* `at` is x where a value is wanted, and otherwise NaN; `binned` where a mean is. The bins are cut
 * to the fit unless its pieces are to be extended. */
static void choose_points(tf_evaluation *e, const tf_batch *b, double *at, double *binned)
{
    const tf_curve *curve = &e->fit->result.curve;
    const bool extrapolate = e->asked->extrapolate;
    const bool extended = extrapolate && e->fit->result.select != TF_SELECT_BAYES;

    for (size_t i = 0; i < b->n; i++) {
        const double x = b->x[i];
        const bool covered = curve->npieces > 0 && tf_curve_covers(curve, x);
        const bool mean = e->asked->average && b->low && (covered || (extended && isfinite(x)));

        binned[i] = mean ? x : NAN;
        at[i] = !mean && (covered || (extrapolate && isfinite(x))) ? x : NAN;
        e->noutside += !covered && isfinite(x);
        if (mean && !extended && curve->period == 0) {
            b->low[i] = fmax(b->low[i], curve->start[0]);
            b->high[i] = fmin(b->high[i], curve->end);
        }
    }
}

static double level_of(const tf_evaluation *e)
{
    return isnan(e->asked->level) ? e->fit->settings.fit.level : e->asked->level;
}

/* Only the posterior knows a Bayesian fit's band beyond the data. */
static tf_status at_points(const tf_evaluation *e, const tf_batch *b, const double *at,
                           tf_error *err)
{
    const tf_curve *curve = &e->fit->result.curve;
    const tf_replicates replicates = tf_fit_replicates(e->fit);
    const bool bayes = e->fit->result.select == TF_SELECT_BAYES;
    const int derivative = e->asked->derivative;
    tf_status status = b->value ? tf_curve_eval(curve, derivative, b->n, at, b->value, err) : TF_OK;

    if (status == TF_OK && b->value && bayes)
        tf_curve_hold_ends(curve, derivative, b->n, at, b->value);
    if (status != TF_OK || !b->lower)
        return status;
    status =
        tf_replicates_band(&replicates, level_of(e), derivative, b->n, at, b->lower, b->upper, err);
    for (size_t i = 0; bayes && !replicates.posterior && i < b->n; i++)
        if (!tf_curve_covers(curve, at[i]))
            b->lower[i] = b->upper[i] = NAN;
    return status;
}

static tf_status over_bins(tf_evaluation *e, const tf_batch *b, const tf_grid_bins *bins,
                           tf_error *err)
{
    const tf_curve *curve = &e->fit->result.curve;
    tf_replicates replicates = tf_fit_replicates(e->fit);
    const int derivative = e->asked->derivative;

    if (!e->freed && replicates.posterior && tf_evaluation_needs_posterior(e)) {
        const tf_status status = tf_posterior_free_range(replicates.posterior, curve->start[0],
                                                         curve->end, FREEDOM, &e->freed, err);
        if (status != TF_OK)
            return status;
    }
    replicates.posterior = e->freed ? e->freed : replicates.posterior;
    tf_bins_mean(bins, e->freed ? &e->freed->curve : curve, derivative, b->value);
    return b->lower && replicates.count > 0
               ? tf_bins_band(bins, &replicates, level_of(e), derivative, b->lower, b->upper, err)
               : TF_OK;
}

tf_status tf_evaluate(tf_evaluation *e, const tf_batch *b, tf_error *err)
{
    double *at = tf_array_new(b->n + 1, 2 * sizeof *at);

    if (!at)
        return tf_error_set(err, TF_ENOMEM, "no memory to evaluate %zu points", b->n);
    if (e->spacing > 0 && !e->asked->average && e->asked->derivative == 0)
        tf_bins_find_missed(&(tf_grid_bins){b->n, b->x, b->low, b->high}, &e->fit->result.curve,
                            e->spacing, &e->missed);
    choose_points(e, b, at, at + b->n);

    tf_status status = at_points(e, b, at, err);
    if (status == TF_OK && e->asked->average)
        status = over_bins(e, b, &(tf_grid_bins){b->n, at + b->n, b->low, b->high}, err);
    free(at);
    return status;
}

void tf_evaluation_clear(tf_evaluation *e)
{
    tf_posterior_free(e->freed);
    e->freed = NULL;
}

static tf_status evaluate_as_asked(const tf_fit *fit, const tf_parameter *parameters,
                                   const tf_batch *batch, tf_error *err)
{
    tf_settings asked;
    tf_status status = tf_settings_take("tfeval", TF_BY_LIBRARY, parameters, &asked, err);

    if (status == TF_OK && !batch->value)
        status = fit->result.bootstrap == TF_BOOTSTRAP_NONE
                     ? tf_error_set(err, TF_EARG, "the fit has no band; fit with bootstrap=auto")
                     : tf_fit_check_replicates(fit, err);
    if (status == TF_OK && batch->n > 0)
        status = tf_evaluate(&(tf_evaluation){.fit = fit, .asked = &asked}, batch, err);
    tf_settings_free(&asked);
    return status;
}

tf_status tf_result_eval(const tf_result *result, const tf_parameter *parameters, size_t n,
                         const double *x, double *value, tf_error *err)
{
    const tf_fit fit = {.result = {.curve = result->curve, .select = result->select}};

    return evaluate_as_asked(&fit, parameters, &(tf_batch){n, x, .value = value}, err);
}

tf_status tf_fit_band(const tf_fit *fit, const tf_parameter *parameters, size_t n, const double *x,
                      double *lower, double *upper, tf_error *err)
{
    return evaluate_as_asked(fit, parameters, &(tf_batch){n, x, .lower = lower, .upper = upper},
                             err);
}
