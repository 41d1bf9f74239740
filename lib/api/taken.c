#include "api/taken.h"

#include <math.h>

#include "mask/errors.h"
#include "mask/values.h"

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

static tf_status copy_data(const tf_data *data, const tf_settings *s, tf_series *series,
                           tf_error *err)
{
    const bool counts = s->fit.family == TF_FAMILY_POISSON, weighted = data->w && !counts;
    const tf_status status =
        tf_series_reserve(series, data->n, (tf_series_needs){.sigma = weighted}, err);

    for (size_t i = 0; status == TF_OK && i < data->n; i++) {
        series->x[i] = data->x[i];
        series->y[i] = counts && data->exposure ? data->y[i] / data->exposure[i] : data->y[i];
        series->mask[i] = (unsigned char)reason_at(data, weighted, i);
        if (weighted)
            series->sigma[i] = 1 / sqrt(data->w[i]);
    }
    series->y_kind = s->magnitudes > 0 ? TF_Y_MAGNITUDE : TF_Y_OTHER;
    return status;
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

static tf_status mask_series(const tf_settings *s, const tf_masked *series, tf_error *warnings,
                             tf_error *err)
{
    tf_read_request request;

    if (series->sigma && s->fit.noise != TF_FAMILY_POISSON)
        check_errors(series, warnings);
    if (count_masked(series, TF_MASK_NONE) == 0)
        return tf_error_set(
            err, TF_EDATA,
            "no usable points: of %zu, %zu have no positive error, and the rest no finite x and y",
            series->n,
            count_masked(series, TF_MASK_ERROR) + count_masked(series, TF_MASK_EXPOSURE));

    const tf_status status = tf_read_request_parse(&s->read, &request, err);
    (void)tf_mask_sample(series, &request.sample, &request.exclude);
    (void)tf_mask_absurd_values(series, warnings);
    tf_read_request_free(&request);
    return status;
}

tf_status tf_take(const tf_data *given, const tf_settings *settings, tf_series *series,
                  tf_error *err)
{
    tf_error warnings = {""};
    tf_status status = given->n > 0 && given->x && given->y
                           ? copy_data(given, settings, series, err)
                           : tf_error_set(err, TF_EDATA, "the series is empty");
    const tf_masked masked = tf_series_masked(series);

    if (status == TF_OK)
        status = mask_series(settings, &masked, &warnings, err);
    for (size_t i = 0; i < series->n; i++)
        series->masked[series->mask[i]]++;
    tf_series_warn(series, "%s", warnings.text);
    return status == TF_OK ? tf_series_check(series, err) : status;
}
