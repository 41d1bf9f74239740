/* tf_bayes_fit: prepare the sample, reject spikes, fit, diagnose, and make the band. */
#include "stats/bayes.h"

#include <math.h>
#include <stdlib.h>

#include "bayes/posterior.h"
#include "curve/curve.h"
#include "stats/correlation.h"
#include "stats/diagnostics.h"
#include "stats/spikes.h"

/* Fewer points say nothing of the noise or the smoothness. */
enum { LEAST_POINTS = 3 };

/* A spike that the first search misses becomes a feature of the fit, so later searches mostly take
 * back points on real features. Two more are enough for that. */
enum { MAX_REJECTIONS = 3 };

enum { SPARE_POINTS = 50 };

/* Residuals hold a wave if they are correlated by this much at a lag of up to this many points. A
 * slower wave is not mistaken for noise. */
#define WAVE_CORRELATION 0.25
enum { LONGEST_WAVE = 16 };

/* The part of the progress that the estimation takes. */
#define ESTIMATION_SHARE 0.7

tf_status tf_bayes_run_prepare(const tf_run *run, const unsigned char *state, tf_sample *sample,
                               tf_error *err)
{
    tf_options options = *run->options;
    size_t usable = 0;

    for (size_t i = 0; i < run->data->n && usable == 0; i++)
        usable += run->result->state[i] == TF_POINT_USED;
    options.degree = 0;

    const tf_status status =
        usable > 0 ? tf_sample_prepare(sample, run->data, &options, state, err) : TF_OK;
    if (status == TF_OK && (usable == 0 || sample->distinct < LEAST_POINTS))
        return tf_error_set(err, TF_EDATA,
                            "too few points: bayes+ needs %d usable ones at different x, and there "
                            "are %zu",
                            LEAST_POINTS, usable > 0 ? sample->distinct : 0);
    return status;
}

static tf_status fit_as(tf_run *run, tf_bayes_choices choices, tf_posterior *posterior,
                        tf_error *err)
{
    run->team.stage = "fitting";
    run->team.to = ESTIMATION_SHARE;

    tf_status status = tf_posterior_make(&run->work->sample, &run->team, choices, posterior, err);
    if (status == TF_OK)
        status =
            tf_curve_eval(&posterior->curve, 0, run->data->n, run->data->x, run->result->fit, err);
    return status == TF_OK ? tf_diagnose_overflow(run, err) : status;
}

/* Whether the residuals repeat after more points than the noise's correlation reaches. */
static bool leaves_a_wave(const tf_run *run)
{
    const tf_sample *sample = &run->work->sample;
    const size_t n = sample->n < TF_SCATTER_POINTS ? sample->n : TF_SCATTER_POINTS;
    double *residuals = sample->scratch.at;

    for (size_t i = 0; i < n; i++) {
        const size_t j = (sample->n - n) / 2 + i;
        residuals[i] =
            sqrt(sample->w[j]) *
            (sample->y[j] - tf_sample_working_y(sample, run->result->fit[sample->row[j]]));
    }
    for (size_t lag = 3; lag <= LONGEST_WAVE; lag++)
        if (tf_correlation_at(n, residuals, lag) > fmax(WAVE_CORRELATION, 5 / sqrt((double)n)))
            return true;
    return false;
}

/* A fast wave that fills the series looks like correlated noise to the estimation. */
tf_status tf_bayes_run_fit(tf_run *run, tf_posterior *posterior, tf_error *err)
{
    tf_status status = tf_bayes_run_prepare(run, run->result->state, &run->work->sample, err);

    if (status == TF_OK)
        status = fit_as(
            run, (tf_bayes_choices){.correlation = {run->correlation[0], run->correlation[1]}},
            posterior, err);
    if (status == TF_OK && posterior->model.noise.white < 1 && leaves_a_wave(run))
        status = fit_as(run, (tf_bayes_choices){.white = true}, posterior, err);
    return status;
}

/* A spike stands above the points on both sides, as a steep rise does not. At the ends that cannot
 * be told, so there points are rejected only from a series long enough to spare them. */
static void keep_slopes(const tf_sample *all, unsigned char *state)
{
    for (size_t i = 0; i < all->n; i++) {
        const bool inner = i >= 2 && i + 2 < all->n;

        if (inner ? (all->y[i] > all->y[i - 2]) != (all->y[i] > all->y[i + 2])
                  : all->n < SPARE_POINTS)
            state[all->row[i]] = TF_POINT_USED;
    }
}

/* If a third of the points stand out from their neighbours, the signal is that rough. */
static void keep_if_common(const tf_sample *all, unsigned char *state)
{
    size_t rejected = 0;

    for (size_t i = 0; i < all->n; i++)
        rejected += state[all->row[i]] == TF_POINT_REJECTED;
    for (size_t i = 0; 3 * rejected > all->n && i < all->n; i++)
        state[all->row[i]] = TF_POINT_USED;
}

/* A first fit, to all the points, finds the noise against which spikes are judged. */
static tf_status reject_spikes(tf_run *run, tf_posterior *posterior, tf_error *err)
{
    tf_result *result = run->result;
    tf_sample all = {0}, weighted = {0};
    tf_status status = tf_bayes_run_prepare(run, NULL, &all, err);

    if (status == TF_OK) {
        weighted = tf_posterior_reweight(posterior, &all);
        status = weighted.w ? TF_OK : tf_fit_out_of_memory(all.n, err);
    }
    for (int round = 0; status == TF_OK && round < MAX_REJECTIONS; round++) {
        size_t changed;

        status =
            tf_spikes_mark(&weighted, round > 0 ? result->fit : NULL, result->state, &changed, err);
        if (status != TF_OK || changed == 0)
            break;
        keep_slopes(&all, result->state);
        keep_if_common(&all, result->state);
        status = tf_bayes_run_fit(run, posterior, err);
    }
    free(weighted.w);
    tf_sample_free(&all);
    return status;
}

static tf_status make_band(tf_run *run, const tf_posterior *posterior, tf_error *err)
{
    const tf_data *data = run->data;
    tf_result *result = run->result;

    result->lower = tf_array_new(data->n, sizeof *result->lower);
    result->upper = tf_array_new(data->n, sizeof *result->upper);
    if (!result->lower || !result->upper)
        return tf_error_set(err, TF_ENOMEM, "no memory for the band");

    const tf_status status = tf_posterior_band(posterior, run->options->level, 0, data->n, data->x,
                                               result->lower, result->upper, err);
    for (size_t i = 0; i < data->n; i++)
        if (isnan(result->fit[i]))
            result->lower[i] = result->upper[i] = NAN;
    return status;
}

static tf_status make_ensemble(tf_run *run, const tf_posterior *posterior, tf_error *err)
{
    tf_result *result = run->result;

    result->ensemble = calloc(run->options->nboot, sizeof *result->ensemble);
    if (!result->ensemble)
        return tf_error_set(err, TF_ENOMEM, "no memory for the ensemble");
    result->nensemble = run->options->nboot;
    run->team.stage = "drawing";
    run->team.to = 1;
    return tf_posterior_draw_with(&run->team, posterior, -INFINITY, INFINITY, run->options->seed, 0,
                                  result->nensemble, result->ensemble, err);
}

static tf_status run_stages(tf_run *run, tf_posterior *posterior, tf_error *err)
{
    tf_result *result = run->result;
    const bool banded = run->options->bootstrap != TF_BOOTSTRAP_NONE;
    tf_status status = tf_run_start(run, err);

    posterior->nthreads = run->team.size;
    if (status == TF_OK)
        status = tf_bayes_run_fit(run, posterior, err);
    if (status == TF_OK && run->options->robust)
        status = reject_spikes(run, posterior, err);
    if (status != TF_OK)
        return status;
    tf_run_count_points(run, &posterior->curve);
    result->select = TF_SELECT_BAYES;
    result->bootstrap = banded ? TF_BOOTSTRAP_BAYES : TF_BOOTSTRAP_NONE;
    result->gamma = result->phi = result->kkt = NAN;
    result->df = posterior->df;
    result->converged = true;
    tf_diagnose_data(run);
    status = tf_bayes_report(run, posterior, err);
    if (status == TF_OK && banded)
        status = make_band(run, posterior, err);
    if (status == TF_OK && banded && run->options->ensemble)
        status = make_ensemble(run, posterior, err);
    return status;
}

tf_status tf_bayes_fit_sharing(tf_work *work, const tf_data *data, const tf_options *options,
                               const double correlation[2], tf_result *result, tf_posterior **kept,
                               tf_error *err)
{
    tf_run run = tf_run_of(work, data, options, result);
    tf_posterior *posterior = calloc(1, sizeof *posterior);
    tf_status status =
        posterior ? tf_bayes_check(options, err) : tf_fit_out_of_memory(data->n, err);

    run.correlation[0] = correlation[0];
    run.correlation[1] = correlation[1];
    if (status == TF_OK)
        status = run_stages(&run, posterior, err);
    if (status == TF_OK && kept)
        status = tf_curve_copy(&posterior->curve, &result->curve, err);
    else if (status == TF_OK)
        tf_curve_swap(&posterior->curve, &result->curve);
    if (status != TF_OK)
        tf_result_free(result);
    if (status != TF_OK || !kept)
        tf_posterior_free(posterior);
    if (kept)
        *kept = status == TF_OK ? posterior : NULL;
    return status;
}

tf_status tf_bayes_fit(tf_work *work, const tf_data *data, const tf_options *options,
                       tf_result *result, tf_posterior **posterior, tf_error *err)
{
    return tf_bayes_fit_sharing(work, data, options, (double[2]){0}, result, posterior, err);
}
