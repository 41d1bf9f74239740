#include "run/data.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/array.h"
#include "base/string/append.h"
#include "base/string/word_list.h"
#include "fits/header.h"
#include "front/console.h"
#include "mask/epoch.h"
#include "stats/bayes.h"
#include "table/conventions/units.h"

tf_status run_data_prepare(const tf_series *s, tf_family family, run_data *out, tf_error *err)
{
    const bool counts = family == TF_FAMILY_POISSON, weighted = s->sigma && !counts;
    const bool rate = s->y_kind == TF_Y_RATE && s->exposure;
    const double *exposure = counts || rate ? s->exposure : NULL;
    double *made = tf_array_new(s->n + 1, sizeof *made);

    *out = (run_data){{s->n, s->x, weighted ? s->y : made, weighted ? made : NULL, exposure}, made};
    if (!made)
        return tf_error_set(err, TF_ENOMEM, "no memory to fit %zu points", s->n);
    for (size_t i = 0; i < s->n; i++) {
        if (s->mask[i] != TF_MASK_NONE)
            made[i] = NAN;
        else if (weighted)
            made[i] = 1 / (s->sigma[i] * s->sigma[i]);
        else
            made[i] = counts && rate ? s->y[i] * s->exposure[i] : s->y[i];
    }
    return TF_OK;
}

void run_describe_masks(const size_t masked[TF_MASK_REASONS], char text[TF_NOTE_SIZE])
{
    text[0] = '\0';
    for (int reason = TF_MASK_NONE + 1; reason < TF_MASK_REASONS; reason++)
        if (masked[reason] > 0)
            tf_append(text, TF_NOTE_SIZE, "%s%zu %s", *text ? ", " : "", masked[reason],
                      tf_mask_name(reason));
}

static bool is_common(const tf_series *series, int reason)
{
    return 10 * series->masked[reason] > series->n;
}

tf_status run_data_check(const tf_series *series, tf_error *err)
{
    char reasons[TF_NOTE_SIZE], range[TF_NOTE_SIZE] = "";
    double low = INFINITY, high = -INFINITY;

    if (series->masked[TF_MASK_NONE] > 0)
        return TF_OK;
    for (size_t i = 0; i < series->n; i++) {
        low = fmin(low, series->x[i]);
        high = fmax(high, series->x[i]);
    }
    if (series->masked[TF_MASK_SAMPLE] > 0)
        snprintf(range, sizeof range, "; check sample and exclude, as x runs from %.10g to %.10g",
                 low, high);
    run_describe_masks(series->masked, reasons);
    return tf_error_set(err, TF_EDATA, "no usable points (%s)%s%s%s",
                        series->n > 0 ? reasons : "the series is empty",
                        is_common(series, TF_MASK_FLAG) ? "; bitmask=0 ignores flags" : "",
                        is_common(series, TF_MASK_ERROR) ? "; errcolumn=none ignores errors" : "",
                        range);
}

bool run_show_progress(void *context, const char *stage, double fraction)
{
    (void)context;
    console_progress(stage, fraction);
    return true;
}

double run_time_zero(const tf_series *series)
{
    static const struct {
        const char *whole, *parts;
        double zero;
    } kinds[] = {{"BJDREF", "BJDREFI BJDREFF", 0},
                 {"JDREF", "JDREFI JDREFF", 0},
                 {"MJDREF", "MJDREFI MJDREFF", TF_MJD_ZERO}};

    for (size_t k = 0; k < sizeof kinds / sizeof *kinds; k++) {
        double whole = NAN, parts = 0;
        tf_card card;

        for (size_t i = 0; i < series->ncards; i++) {
            if (!tf_card_parse(series->card[i], &card))
                continue;
            whole = strcmp(card.keyword, kinds[k].whole) == 0 ? card.number : whole;
            parts += tf_word_rank(kinds[k].parts, card.keyword) >= 0 ? card.number : 0;
        }
        if (parts != 0 || !isnan(whole))
            return (parts != 0 ? parts : whole) + kinds[k].zero;
    }
    return NAN;
}

tf_continuum_kind run_kind_of(const tf_series *series, tf_continuum_kind asked)
{
    return asked != TF_CONTINUUM_AUTO        ? asked
           : series->x_kind == TF_X_TIME     ? TF_CONTINUUM_LIGHT_CURVE
           : series->x_kind == TF_X_SPECTRAL ? TF_CONTINUUM_SPECTRUM
                                             : TF_CONTINUUM_AUTO;
}

double run_unit_in_mag(const char *unit)
{
    const double ratio = tf_unit_ratio(unit, "mag");

    return ratio > 0 ? ratio : 1;
}

static tf_status make_for_fit(tf_series *series, const tf_options *options, run_data *data,
                              tf_error *err)
{
    const tf_family family = options->family;
    const tf_masked masked = tf_series_masked(series);
    tf_error warnings = {""};

    *data = (run_data){0};
    if (!isnan(options->period))
        tf_epoch_check(&masked, run_time_zero(series), options->epoch, &warnings);
    tf_series_warn(series, "%s", warnings.text);
    if (family == TF_FAMILY_POISSON && series->y_kind == TF_Y_MAGNITUDE)
        return tf_error_set(err, TF_EDATA,
                            "family=poisson needs counts, not magnitudes; see ycolumn");
    return run_data_prepare(series, family, data, err);
}

tf_status run_data_fit_bayes(tf_work *work, tf_series *series, const tf_options *options,
                             tf_result *result, tf_posterior **posterior, tf_error *err)
{
    run_data data;
    tf_status status = make_for_fit(series, options, &data, err);

    if (status == TF_OK)
        status = tf_bayes_fit_sharing(work, &data.data, options, series->correlation, result,
                                      posterior, err);
    free(data.made);
    return status;
}

tf_status run_data_fit(tf_work *work, tf_series *series, const tf_options *options,
                       tf_result *result, tf_error *err)
{
    run_data data;
    tf_status status = make_for_fit(series, options, &data, err);

    if (status == TF_OK)
        status = tf_trend_fit(work, &data.data, options, result, err);
    free(data.made);
    return status;
}
