#include "api/fit.h"

#include <math.h>
#include <stdlib.h>

#include "api/search.h"
#include "base/array.h"
#include "bayes/posterior.h"
#include "continuum/continuum.h"
#include "curve/curve.h"
#include "mask/epoch.h"
#include "stats/bayes.h"
#include "table/conventions/units.h"

double tf_series_magnitudes(const tf_series *series)
{
    const double ratio =
        series->y_kind == TF_Y_MAGNITUDE ? tf_unit_ratio(series->y_unit, "mag") : 0;

    return ratio > 0 ? ratio : series->y_kind == TF_Y_MAGNITUDE;
}

double tf_fit_magnitudes(const tf_fit *fit)
{
    const double given = fit->settings.magnitudes;

    return isnan(given) ? tf_series_magnitudes(&fit->series) : given;
}

tf_continuum_kind tf_series_kind(const tf_series *series, tf_continuum_kind asked)
{
    return asked != TF_CONTINUUM_AUTO        ? asked
           : series->x_kind == TF_X_TIME     ? TF_CONTINUUM_LIGHT_CURVE
           : series->x_kind == TF_X_SPECTRAL ? TF_CONTINUUM_SPECTRUM
                                             : TF_CONTINUUM_AUTO;
}

tf_continuum_kind tf_fit_kind(const tf_fit *fit)
{
    return tf_series_kind(&fit->series, fit->settings.continuum.kind);
}

static tf_masked masked_of(const tf_fit *fit)
{
    tf_masked masked = tf_series_masked(&fit->series);

    masked.magnitudes = tf_fit_magnitudes(fit) > 0;
    return masked;
}

/* Masks known transits, and checks the epochs of those and of a fold. */
static tf_status apply_ephemeris(tf_fit *fit, tf_error *err)
{
    const tf_settings *s = &fit->settings;
    tf_series *series = &fit->series;
    const tf_masked masked = masked_of(fit);
    const double zero = isnan(s->jdref) ? tf_series_time_zero(series) : s->jdref;
    tf_error warnings = {""};
    const size_t count = tf_transits_mask(&s->transits, &masked, zero, &warnings);

    series->masked[TF_MASK_NONE] -= count;
    series->masked[TF_MASK_SAMPLE] += count;
    if (!isnan(s->fit.period))
        tf_epoch_check(&masked, zero, s->fit.epoch, &warnings);
    tf_series_warn(series, "%s", warnings.text);
    return tf_series_check(series, err);
}

/* What is fitted, in the unit of y. It points to the memory that is returned: weights, counts, or y
 * with its masked points NaN; and after those, which points were left out though they are good. */
static double *prepare(const tf_fit *fit, const tf_data *given, tf_data *data)
{
    const tf_series *s = &fit->series;
    const bool counts = fit->settings.fit.family == TF_FAMILY_POISSON;
    const bool weighted = s->sigma && !counts, rate = s->y_kind == TF_Y_RATE && s->exposure;
    double *made = tf_array_new(s->n + 1, sizeof *made + 1);

    *data = given ? (tf_data){s->n, s->x, made, weighted ? given->w : NULL, given->exposure}
                  : (tf_data){s->n, s->x, weighted ? s->y : made, weighted ? made : NULL,
                              counts || rate ? s->exposure : NULL};
    for (size_t i = 0; made && i < s->n; i++) {
        ((unsigned char *)(made + s->n))[i] = s->mask[i] == TF_MASK_SAMPLE;
        made[i] = s->mask[i] != TF_MASK_NONE ? NAN
                  : given                    ? given->y[i]
                  : weighted                 ? 1 / (s->sigma[i] * s->sigma[i])
                  : counts && rate           ? s->y[i] * s->exposure[i]
                                             : s->y[i];
    }
    return made;
}

tf_status tf_fit_pose(const tf_fit *fit, const tf_data *given, tf_data *data,
                      tf_continuum_options *continuum, double **memory, tf_error *err)
{
    if (!(*memory = prepare(fit, given, data)))
        return tf_fit_out_of_memory(data->n, err);
    *continuum = fit->settings.continuum;
    continuum->left_out = (unsigned char *)(*memory + data->n);
    continuum->magnitudes = tf_fit_magnitudes(fit) > 0;
    continuum->kind = tf_fit_kind(fit);
    return TF_OK;
}

static tf_status estimate(tf_fit *fit, const tf_data *given, tf_work *work, tf_error *err)
{
    const tf_settings *s = &fit->settings;
    tf_continuum_options continuum;
    tf_known_trend known;
    tf_data data;
    double *made;
    tf_status status = tf_fit_pose(fit, given, &data, &continuum, &made, err);

    if (!made)
        return status;
    continuum.known = *s->shared ? &known : NULL;
    if (*s->shared && !tf_known_read(s->shared, &known))
        status = tf_error_set(err, TF_EARG, "shared must be a text from tf_orders_trend");
    else if (s->method == TF_METHOD_CONTINUUM)
        status = tf_continuum_fit(work, &data, &s->fit, &continuum, &fit->result, err);
    else if (s->fit.family == TF_FAMILY_POISSON && continuum.magnitudes)
        status =
            tf_error_set(err, TF_EDATA, "family=poisson needs counts, not magnitudes; see ycolumn");
    else if (s->bayes)
        status = tf_bayes_fit_sharing(work, &data, &s->fit, fit->series.correlation, &fit->result,
                                      &fit->posterior, err);
    else
        status = tf_trend_fit(work, &data, &s->fit, &fit->result, err);
    free(made);
    return status;
}

static tf_status search(tf_fit *fit, tf_error *err)
{
    tf_settings s = fit->settings;

    s.continuum.kind = tf_fit_kind(fit);
    s.magnitudes = tf_fit_magnitudes(fit);
    return tf_search_series(&fit->series, s, &fit->catalog, err);
}

tf_status tf_fit_run(tf_fit *fit, const tf_data *given, tf_work **work, tf_error *err)
{
    tf_status status = tf_series_check(&fit->series, err);

    if (status == TF_OK && fit->settings.method == TF_METHOD_SEARCH)
        return search(fit, err);
    if (status == TF_OK)
        status = apply_ephemeris(fit, err);
    if (status == TF_OK && !*work)
        status = tf_work_new(work, err);
    return status == TF_OK ? estimate(fit, given, *work, err) : status;
}

/* Whether a new fit is the stored one, to well within its band. */
static bool agrees(size_t n, const tf_result *old, const tf_result *again)
{
    for (size_t i = 0; old->lower && old->upper && i < n; i++)
        if (fabs(again->fit[i] - old->fit[i]) >
            0.05 * (old->upper[i] - old->lower[i]) + 1e-9 * fabs(old->fit[i]))
            return false;
    return true;
}

static tf_status bootstrap_again(tf_work *work, const tf_data *data, tf_options options,
                                 tf_result *stored, tf_error *err)
{
    tf_result again;

    options.ensemble = true;
    options.gamma = stored->gamma;
    options.df = options.length = NAN;
    options.select = TF_SELECT_AUTO;
    options.phi = stored->phi;
    options.bootstrap = stored->bootstrap;
    options.blocklength = stored->blocklength;

    tf_status status = tf_trend_fit(work, data, &options, &again, err);
    if (status == TF_OK && !agrees(data->n, stored, &again))
        status = tf_error_set(
            err, TF_EDATA, "its data no longer give its fit; run trendfilt again with ensemble+");
    if (status == TF_OK) {
        stored->ensemble = again.ensemble;
        stored->nensemble = again.nensemble;
        again.ensemble = NULL;
        again.nensemble = 0;
    }
    tf_result_free(&again);
    return status;
}

tf_status tf_fit_restore(tf_fit *fit, const tf_variances *variances, tf_work **work, tf_error *err)
{
    const tf_options *options = &fit->settings.fit;
    tf_data data;
    double *made = prepare(fit, NULL, &data);
    tf_status status = made ? TF_OK : tf_fit_out_of_memory(data.n, err);

    if (status == TF_OK && !*work)
        status = tf_work_new(work, err);
    if (status == TF_OK)
        status = fit->result.select == TF_SELECT_BAYES
                     ? tf_bayes_restore(*work, &data, options, &fit->result, variances,
                                        &fit->posterior, err)
                     : bootstrap_again(*work, &data, *options, &fit->result, err);
    if (status == TF_OK && fit->posterior)
        status = tf_curve_copy(&fit->posterior->curve, &fit->result.curve, err);
    free(made);
    return status;
}

tf_replicates tf_fit_replicates(const tf_fit *fit)
{
    const bool drawn = fit->posterior && fit->result.bootstrap != TF_BOOTSTRAP_NONE;

    return (tf_replicates){.count = drawn ? fit->settings.fit.nboot : fit->result.nensemble,
                           .curves = fit->result.ensemble,
                           .posterior = fit->posterior,
                           .seed = fit->settings.fit.seed};
}

tf_status tf_fit_check_replicates(const tf_fit *fit, tf_error *err)
{
    if (fit->result.bootstrap != TF_BOOTSTRAP_NONE && tf_fit_replicates(fit).count == 0)
        return tf_error_set(err, TF_EARG,
                            "the bootstrap's curves were not kept; fit with ensemble+");
    return TF_OK;
}

double *tf_fit_normalize(const tf_fit *fit, tf_detrend_type type, tf_error *warnings)
{
    const tf_masked masked = masked_of(fit);
    const size_t n = masked.n;
    tf_detrend_options options = fit->settings.detrend;
    double *y = calloc(n + 1, 3 * sizeof *y);

    options.type = type;
    options.shared = *fit->settings.shared;
    if (y)
        tf_detrend(&options, &masked, &fit->result, y, y + n, y + 2 * n, warnings);
    return y;
}

void tf_fit_clear(tf_fit *fit)
{
    tf_series_free(&fit->series);
    tf_result_free(&fit->result);
    tf_posterior_free(fit->posterior);
    tf_catalog_free(fit->catalog);
    free(fit->ordered);
    free(fit->normalized);
    free(fit->warnings);
    *fit = (tf_fit){.settings = fit->settings};
}
