#include "stats/work.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/string/append.h"
#include "curve/curve.h"

static const tf_estimator plain = {.pilot_gamma = NAN, .phi = 1, .quantile = NAN};

tf_status tf_work_reserve_threads(tf_work *work, int nthreads, tf_error *err)
{
    if ((size_t)nthreads <= work->nfitters)
        return TF_OK;

    tf_fitter *fitters = realloc(work->fitters, (size_t)nthreads * sizeof *fitters);
    if (!fitters)
        return tf_error_set(err, TF_ENOMEM, "no memory for %d threads", nthreads);
    work->fitters = fitters;
    while (work->nfitters < (size_t)nthreads)
        fitters[work->nfitters++] = (tf_fitter){0};
    return TF_OK;
}

tf_status tf_work_new(tf_work **work, tf_error *err)
{
    *work = calloc(1, sizeof **work);
    return *work ? TF_OK : tf_error_set(err, TF_ENOMEM, "no memory for a workspace");
}

void tf_work_free(tf_work *work)
{
    if (!work)
        return;
    tf_sample_free(&work->sample);
    tf_estimate_free(&work->estimate);
    for (size_t i = 0; i < work->nfitters; i++)
        tf_fitter_free(&work->fitters[i]);
    free(work->fitters);
    free(work);
}

tf_status tf_work_load(tf_work *work, const tf_data *data, int degree, tf_error *err)
{
    tf_options options = tf_options_default();

    options.degree = degree;
    tf_status status = tf_options_check(&options, err);
    if (status == TF_OK)
        status = tf_work_reserve_threads(work, 1, err);
    if (status == TF_OK)
        status = tf_sample_prepare(&work->sample, data, &options, NULL, err);
    tf_estimate_reset(&work->estimate);
    work->loaded = status == TF_OK;
    return status;
}

tf_status tf_work_fit_polynomial(tf_work *work, tf_estimator estimator, double *gamma,
                                 tf_summary *summary, tf_error *err)
{
    const tf_sample *sample = &work->sample;
    tf_estimate *polynomial = &work->fitters[0].estimate;

    estimator.gamma = INFINITY;
    tf_estimate_reset(polynomial);

    const tf_status status = tf_estimator_fit(work->fitters, sample, &estimator, sample->y,
                                              sample->w, false, polynomial, err);
    *summary = polynomial->summary;
    *gamma = ldexp(summary->lambda_max, sample->gamma_exponent);
    return status;
}

static tf_status require_series(const tf_work *work, tf_error *err)
{
    return work->loaded ? TF_OK : tf_error_set(err, TF_EARG, "no series; call tf_work_load first");
}

tf_status tf_work_gamma_max(tf_work *work, double *gamma_max, tf_error *err)
{
    const tf_status status = require_series(work, err);
    tf_summary ignored;

    return status == TF_OK ? tf_work_fit_polynomial(work, plain, gamma_max, &ignored, err) : status;
}

tf_status tf_work_solve(tf_work *work, double gamma, tf_solution *solution, tf_curve *curve,
                        tf_error *err)
{
    const tf_sample *sample = &work->sample;
    const tf_summary *summary = &work->estimate.summary;
    tf_estimator estimator = plain;
    tf_status status = require_series(work, err);

    if (status != TF_OK)
        return status;
    if (!(gamma >= 0))
        return tf_error_set(err, TF_EARG, "gamma=%g; it must be 0 or more", gamma);
    estimator.gamma = gamma;
    status = tf_estimator_fit(work->fitters, sample, &estimator, sample->y, sample->w,
                              curve != NULL, &work->estimate, err);
    if (status == TF_OK && curve)
        status = tf_curve_copy(&work->estimate.curve, curve, err);
    if (status != TF_OK)
        return status;
    if (curve)
        tf_sample_restore(sample, curve);
    *solution = (tf_solution){summary->df, summary->chi2 * sample->chi2_unit, summary->kkt};
    return TF_OK;
}

tf_run tf_run_of(tf_work *work, const tf_data *data, const tf_options *options, tf_result *result)
{
    *result = (tf_result){0};
    work->loaded = false;
    return (tf_run){
        work,
        data,
        options,
        .team = {tf_team_size(options->nthreads), options->progress, options->context, "", 0, 0},
        .estimator = {.pilot_gamma = NAN,
                      .quantile = options->quantile,
                      .admm = options->solver == TF_SOLVER_ADMM},
        .result = result};
}

tf_status tf_run_start(tf_run *run, tf_error *err)
{
    const tf_data *data = run->data;
    tf_result *result = run->result;

    result->fit = tf_array_new(data->n + 1, sizeof *result->fit);
    result->state = tf_array_new(data->n + 1, sizeof *result->state);
    if (!result->fit || !result->state)
        return tf_fit_out_of_memory(data->n, err);
    for (size_t i = 0; i < data->n; i++)
        result->state[i] =
            tf_sample_usable(data, run->options->family, i) ? TF_POINT_USED : TF_POINT_MASKED;
    return TF_OK;
}

void tf_run_count_points(tf_run *run, const tf_curve *curve)
{
    tf_result *result = run->result;

    for (size_t i = 0; i < run->data->n; i++) {
        result->nrejected += result->state[i] == TF_POINT_REJECTED;
        if (!tf_curve_covers(curve, run->data->x[i]))
            result->fit[i] = NAN;
    }
    result->nused = run->work->sample.n;
}

void tf_run_warn(tf_run *run, const char *format, ...)
{
    tf_result *result = run->result;
    va_list arguments;

    if (result->nwarnings == TF_MAX_WARNINGS)
        return;
    va_start(arguments, format);
    vsnprintf(result->warnings[result->nwarnings++].text, sizeof(tf_error), format, arguments);
    va_end(arguments);
}

void tf_run_suggest_bayes(tf_run *run, const char *remedy, const char *format, ...)
{
    char symptom[256];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(symptom, sizeof symptom, format, arguments);
    va_end(arguments);
    for (int i = 0; i < run->result->nwarnings; i++) {
        char *text = run->result->warnings[i].text;

        if (strstr(text, "bayes+")) {
            tf_append(text, sizeof(tf_error), ". Also, %s; try %s", symptom, remedy);
            return;
        }
    }
    tf_run_warn(run, "%s; try bayes+, or %s", symptom, remedy);
}
