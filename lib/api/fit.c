/* tf_fit_trend and tf_fit_continuum: mask as the tasks' reader does, fit, and gather warnings. */
#include "api/fit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/array.h"
#include "base/error.h"
#include "base/string/append.h"
#include "mask/epoch.h"
#include "mask/errors.h"
#include "solve/problem.h"

static bool is_positive(double value)
{
    return value > 0 && isfinite(value);
}

static tf_mask reason_at(const tf_data *data, bool weighted, size_t i)
{
    if (!isfinite(data->x[i]))
        return TF_MASK_X;
    if (!isfinite(data->y[i]))
        return TF_MASK_Y;
    if (data->exposure && !is_positive(data->exposure[i]))
        return TF_MASK_EXPOSURE;
    return weighted && !is_positive(data->w[i]) ? TF_MASK_ERROR : TF_MASK_NONE;
}

static bool copy_series(const tf_data *data, tf_fit *fit)
{
    const size_t n = data->n;
    const bool counts = fit->request.options.family == TF_FAMILY_POISSON;
    const bool weighted = data->w && !counts;
    double *x = fit->arrays = tf_array_new(n + 1, 3 * sizeof *x + 1);

    if (!x)
        return false;

    double *y = x + n, *sigma = y + n;
    unsigned char *mask = (unsigned char *)(sigma + n);
    for (size_t i = 0; i < n; i++) {
        x[i] = data->x[i];
        y[i] = counts && data->exposure ? data->y[i] / data->exposure[i] : data->y[i];
        sigma[i] = weighted ? 1 / sqrt(data->w[i]) : NAN;
        mask[i] = (unsigned char)reason_at(data, weighted, i);
    }
    fit->series = (tf_masked){n, x, y, weighted ? sigma : NULL, mask, fit->request.magnitudes > 0};
    return true;
}

static size_t count_masked(const tf_masked *series, tf_mask reason)
{
    size_t count = 0;

    for (size_t i = 0; i < series->n; i++)
        count += series->mask[i] == reason;
    return count;
}

static void check_errors(const tf_masked *series, tf_error *warnings)
{
    const size_t lost = count_masked(series, TF_MASK_ERROR);

    if (lost > 0 && !tf_check_empty_bins(series, false, warnings) &&
        lost > count_masked(series, TF_MASK_NONE))
        tf_error_add_line(warnings, "%zu of %zu points are masked: the error is not positive", lost,
                          series->n);
    (void)tf_mask_tiny_errors(series, warnings);
}

static tf_status mask_series(const tf_request *r, const tf_masked *series, tf_error *warnings,
                             tf_error *err)
{
    if (series->sigma && r->options.noise != TF_FAMILY_POISSON)
        check_errors(series, warnings);

    const tf_interval x = tf_masked_range(series);
    if (x.low > x.high)
        return tf_error_set(
            err, TF_EDATA,
            "no usable points: of %zu, %zu have no positive error, and the rest no finite x and y",
            series->n,
            count_masked(series, TF_MASK_ERROR) + count_masked(series, TF_MASK_EXPOSURE));
    (void)tf_mask_sample(series, &r->sample, &r->exclude);
    (void)tf_transits_mask(&r->transits, series, r->time_zero, warnings);
    if (!isnan(r->options.period))
        tf_epoch_check(series, r->time_zero, r->options.epoch, warnings);
    if (count_masked(series, TF_MASK_NONE) == 0)
        return tf_error_set(
            err, TF_EDATA,
            "no usable points; check sample and exclude, as x runs from %.10g to %.10g", x.low,
            x.high);
    return TF_OK;
}

static tf_status fit_continuum(tf_work *work, const tf_data *data, tf_fit *fit, tf_error *warnings,
                               tf_error *err)
{
    const size_t n = data->n;
    const tf_request *r = &fit->request;
    tf_continuum_options continuum = r->continuum;
    unsigned char *left_out = malloc(n);
    double *out = fit->normalized = tf_array_new(n, 3 * sizeof *out);

    for (size_t i = 0; left_out && i < n; i++)
        left_out[i] = fit->series.mask[i] == TF_MASK_SAMPLE;
    continuum.left_out = left_out;

    const tf_status status =
        left_out && out ? tf_continuum_fit(work, data, &r->options, &continuum, &fit->result, err)
                        : tf_fit_out_of_memory(n, err);
    if (status == TF_OK)
        tf_detrend(&r->detrend, &fit->series, &fit->result, out, out + n, out + 2 * n, warnings);
    free(left_out);
    return status;
}

static tf_status fit_masked(const tf_data *given, tf_fit *fit, tf_error *warnings, tf_error *err)
{
    const tf_request *r = &fit->request;
    double *y = tf_array_new(given->n, sizeof *y);
    const tf_data data = {given->n, given->x, y, fit->series.sigma ? given->w : NULL,
                          given->exposure};
    tf_work *work = NULL;
    tf_status status = y ? tf_work_new(&work, err) : tf_fit_out_of_memory(data.n, err);

    for (size_t i = 0; y && i < data.n; i++)
        y[i] = fit->series.mask[i] == TF_MASK_NONE ? given->y[i] : NAN;
    if (status == TF_OK && r->is_continuum)
        status = fit_continuum(work, &data, fit, warnings, err);
    else if (status == TF_OK && r->bayes)
        status = tf_bayes_fit(work, &data, &r->options, &fit->result, &fit->posterior, err);
    else if (status == TF_OK)
        status = tf_trend_fit(work, &data, &r->options, &fit->result, err);
    tf_work_free(work);
    free(y);
    return status;
}

static tf_status run(const tf_data *data, tf_fit *fit, tf_error *err)
{
    tf_error warnings = {""};

    if (data->n == 0 || !data->x || !data->y)
        return tf_error_set(err, TF_EDATA, "the series is empty");
    if (!copy_series(data, fit))
        return tf_fit_out_of_memory(data->n, err);

    tf_status status = mask_series(&fit->request, &fit->series, &warnings, err);
    if (status == TF_OK)
        status = fit_masked(data, fit, &warnings, err);
    tf_append(fit->warnings, sizeof fit->warnings, "%s", warnings.text);
    for (int i = 0; i < fit->result.nwarnings; i++)
        tf_append(fit->warnings, sizeof fit->warnings, "%s%s", *fit->warnings ? "\n" : "",
                  fit->result.warnings[i].text);
    return status;
}

static tf_status make(bool continuum, const tf_data *data, const tf_parameter *parameters,
                      tf_progress progress, void *context, tf_fit **made, tf_error *err)
{
    tf_fit *fit = calloc(1, sizeof *fit);

    *made = NULL;
    if (!fit)
        return tf_fit_out_of_memory(data->n, err);

    tf_status status = tf_request_read(parameters, continuum, &fit->request, err);
    fit->request.options.progress = progress;
    fit->request.options.context = context;
    if (status == TF_OK)
        status = run(data, fit, err);
    if (status == TF_OK)
        *made = fit;
    else
        tf_fit_free(fit);
    return status;
}

tf_status tf_fit_trend(const tf_data *data, const tf_parameter *parameters, tf_progress progress,
                       void *context, tf_fit **fit, tf_error *err)
{
    return make(false, data, parameters, progress, context, fit, err);
}

tf_status tf_fit_continuum(const tf_data *data, const tf_parameter *parameters,
                           tf_progress progress, void *context, tf_fit **fit, tf_error *err)
{
    return make(true, data, parameters, progress, context, fit, err);
}

const tf_result *tf_fit_result(const tf_fit *fit)
{
    return &fit->result;
}

const double *tf_fit_array(const tf_fit *fit, const char *name)
{
    if (fit->normalized && fit->series.sigma && strcmp(name, "normalized_sigma") == 0)
        return fit->normalized + fit->series.n;
    return strcmp(name, "normalized") == 0 ? fit->normalized : NULL;
}

const char *tf_fit_warnings(const tf_fit *fit)
{
    return fit->warnings;
}

tf_status tf_fit_replicates(const tf_fit *fit, tf_replicates *replicates, tf_error *err)
{
    const tf_options *options = &fit->request.options;
    const bool banded = fit->result.bootstrap != TF_BOOTSTRAP_NONE;

    *replicates =
        (tf_replicates){.count = fit->posterior && banded ? options->nboot : fit->result.nensemble,
                        .curves = fit->result.ensemble,
                        .posterior = fit->posterior,
                        .seed = options->seed};
    if (banded && replicates->count == 0)
        return tf_error_set(err, TF_EARG,
                            "the bootstrap's curves were not kept; fit with ensemble+");
    return TF_OK;
}

void tf_fit_free(tf_fit *fit)
{
    if (!fit)
        return;
    tf_request_free(&fit->request);
    tf_result_free(&fit->result);
    tf_posterior_free(fit->posterior);
    free(fit->arrays);
    free(fit->normalized);
    free(fit);
}
