/* tf_trend_fit: prepare the sample, choose the smoothness, fit, diagnose, and make the band. */
#include <math.h>
#include <stdlib.h>

#include "curve/curve.h"
#include "stats/band.h"
#include "stats/diagnostics.h"
#include "stats/risk.h"
#include "stats/select.h"
#include "stats/spikes.h"

/* Rounds of spike rejection at one gamma. The limit ends a run in which a point near the threshold
 * keeps going out and coming back. */
enum { MAX_REJECTIONS = 10 };

static tf_status prepare(tf_run *run, tf_error *err)
{
    return tf_sample_prepare(&run->work->sample, run->data, run->options, run->result->state, err);
}

/* The fit starts from no knots, so that it does not depend, even in its last bit, on how gamma was
 * found. Values beyond the fitted range are extrapolated here, and set to NaN by summarise(). */
static tf_status fit(tf_run *run, tf_error *err)
{
    tf_work *work = run->work;
    tf_result *result = run->result;

    tf_estimate_reset(&work->estimate);

    tf_status status = tf_estimator_fit(work->fitters, &work->sample, &run->estimator,
                                        work->sample.y, work->sample.w, true, &work->estimate, err);
    if (status == TF_OK)
        status = tf_curve_copy(&work->estimate.curve, &result->curve, err);
    if (status != TF_OK)
        return status;
    tf_sample_restore(&work->sample, &result->curve);
    return tf_curve_eval(&result->curve, 0, run->data->n, run->data->x, result->fit, err);
}

/* Marks the spikes among `all` the usable points, relative to the fit `against` unless that is
 * NULL, and rebuilds the sample without them. */
static tf_status reject(tf_run *run, const tf_sample *all, const double *against, size_t *changed,
                        tf_error *err)
{
    const tf_status status = tf_spikes_mark(all, against, run->result->state, changed, err);

    return status == TF_OK ? prepare(run, err) : status;
}

/* Fits and rejects in turn until the rejected points stop changing. `moved` says whether any fit
 * changed them. Earlier rejections are discarded, so the outcome depends on gamma alone. */
static tf_status fit_rejecting(tf_run *run, const tf_sample *all, bool *moved, tf_error *err)
{
    size_t changed;
    tf_status status = reject(run, all, NULL, &changed, err);

    *moved = false;
    for (int round = 0; status == TF_OK; round++) {
        status = fit(run, err);
        if (status != TF_OK || round == MAX_REJECTIONS)
            break;
        status = reject(run, all, run->result->fit, &changed, err);
        if (changed == 0)
            break;
        *moved = true;
    }
    return status;
}

/* Rejected points take no part in the choice of gamma either. */
static tf_status fit_robustly(tf_run *run, tf_error *err)
{
    tf_sample all = {0};
    size_t changed;
    bool moved = true;
    tf_status status = tf_sample_prepare(&all, run->data, run->options, NULL, err);

    if (status == TF_OK)
        status = reject(run, &all, NULL, &changed, err);
    for (int pass = 0; pass < 2 && moved && status == TF_OK; pass++) {
        status = tf_select_smoothness(run, err);
        if (status == TF_OK)
            status = fit_rejecting(run, &all, &moved, err);
    }
    tf_sample_free(&all);
    return status;
}

static tf_status fit_plainly(tf_run *run, tf_error *err)
{
    tf_status status = prepare(run, err);

    if (status == TF_OK)
        status = tf_select_smoothness(run, err);
    return status == TF_OK ? fit(run, err) : status;
}

/* When gamma is given, the risk table has one row: that gamma, with its SURE. */
static tf_status tabulate_given(tf_run *run, tf_error *err)
{
    const tf_sample *sample = &run->work->sample;
    tf_result *result = run->result;
    const double sure = tf_risk_sure(sample, run->work->estimate.summary.chi2, result->df);

    result->risk = malloc(sizeof *result->risk);
    if (!result->risk)
        return tf_error_set(err, TF_ENOMEM, "no memory for the result");
    result->risk[result->nrisk++] =
        (tf_risk){result->gamma, result->df, sure * sample->chi2_unit, NAN};
    return TF_OK;
}

static tf_status summarise(tf_run *run, tf_error *err)
{
    const tf_summary *summary = &run->work->estimate.summary;
    tf_result *result = run->result;

    tf_run_count_points(run, &result->curve);
    result->gamma = run->estimator.gamma;
    result->phi = run->estimator.phi;
    result->kkt = summary->kkt;
    result->converged = summary->converged;
    /* The adaptive fit's df is not a count of knots, and the selection has measured it. */
    if (!tf_estimator_is_adaptive(&run->estimator))
        result->df = summary->df;
    return result->nrisk > 0 ? TF_OK : tabulate_given(run, err);
}

static tf_status run_stages(tf_run *run, tf_error *err)
{
    tf_status status = tf_options_check(run->options, err);

    if (status == TF_OK)
        status = tf_run_start(run, err);
    if (status == TF_OK)
        status = tf_work_reserve_threads(run->work, run->team.size, err);
    if (status == TF_OK)
        status = run->options->robust ? fit_robustly(run, err) : fit_plainly(run, err);
    if (status == TF_OK)
        status = tf_diagnose_overflow(run, err);
    if (status == TF_OK)
        status = summarise(run, err);
    if (status == TF_OK)
        status = tf_diagnose_fit(run, err);
    if (status == TF_OK && run->result->bootstrap != TF_BOOTSTRAP_NONE)
        status = tf_band_make(run, TF_BAND_BUDGET, err);
    if (status == TF_OK)
        tf_diagnose_band(run);
    return status;
}

tf_status tf_trend_fit(tf_work *work, const tf_data *data, const tf_options *options,
                       tf_result *result, tf_error *err)
{
    tf_run run = tf_run_of(work, data, options, result);
    const tf_status status = run_stages(&run, err);

    if (status != TF_OK)
        tf_result_free(result);
    return status;
}

void tf_result_free(tf_result *result)
{
    if (!result)
        return;
    tf_curve_free(&result->curve);
    free(result->fit);
    free(result->lower);
    free(result->upper);
    free(result->state);
    free(result->risk);
    for (size_t i = 0; i < result->nensemble; i++)
        tf_curve_free(&result->ensemble[i]);
    free(result->ensemble);
    *result = (tf_result){0};
}
