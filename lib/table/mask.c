#include "table/mask.h"

#include <math.h>
#include <stdio.h>

#include "base/string/append.h"
#include "mask/values.h"
#include "table/common/field.h"
#include "table/error_checks.h"

/* Whether a value is one that catalogues write for "none", with either sign. */
static bool is_nines(double value)
{
    static const double NINES[] = {9.99,   9.999,   9.9999,  99,    99.9,   99.99,
                                   99.999, 99.9999, 999,     999.9, 999.99, 999.999,
                                   9999,   9999.9,  9999.99, 99999, 999999};
    double size = fabs(value);

    if (!(size > 9.9 && size < 1e6))
        return false;
    for (size_t i = 0; i < sizeof NINES / sizeof *NINES && size > 0.999 * NINES[i]; i++)
        if (size == NINES[i] || size == (float)NINES[i])
            return true;
    return false;
}

/* Such a value of at least `least` is a placeholder if its distance from the other values exceeds
 * their range. If there are no others it must exceed 10, since 9.99 could be a measurement. Among
 * integers, such as counts, a positive one is just a large value. */
static void mark_placeholders(size_t n, const double *value, double least, unsigned char *found)
{
    double low = INFINITY, high = -INFINITY;
    bool any = false, whole = true;

    for (size_t i = 0; i < n && !any; i++)
        any = fabs(value[i]) >= least && is_nines(value[i]);
    for (size_t i = 0; any && i < n; i++)
        if (isfinite(value[i]) && !(fabs(value[i]) >= least && is_nines(value[i]))) {
            low = fmin(low, value[i]);
            high = fmax(high, value[i]);
            whole &= value[i] == floor(value[i]);
        }
    for (size_t i = 0; any && i < n; i++) {
        double v = value[i];
        bool apart = low > high ? fabs(v) > 10 : v > 2 * high - low || v < 2 * low - high;

        if (apart && fabs(v) >= least && is_nines(v) && !(whole && v > 0 && v == floor(v)))
            found[i] |= TF_FOUND_PLACEHOLDER;
    }
}

/* Values near 10 are ordinary data, except as the error of a magnitude. */
static void find_placeholders(const tf_group *group, tf_series *series)
{
    bool magnitudes = series->y_kind == TF_Y_MAGNITUDE;

    mark_placeholders(series->n, series->y, 99, series->mask);
    if (!series->sigma || group->error_kind != TF_ERRORS_SIGMA)
        return;
    mark_placeholders(series->n, series->sigma, magnitudes ? 9 : 99, series->mask);
    for (size_t i = 0; i < series->n; i++)
        if (series->y[i] == series->sigma[i] && series->y[i] > 99 && is_nines(series->y[i]))
            series->mask[i] |= TF_FOUND_PLACEHOLDER;
}

static double sigma_of(tf_error_kind kind, double stored, double y)
{
    switch (kind) {
    case TF_ERRORS_VARIANCE:
        return sqrt(stored);
    case TF_ERRORS_IVAR:
        return 1 / sqrt(stored);
    case TF_ERRORS_PERCENT:
        return stored * fabs(y) / 100;
    case TF_ERRORS_RELATIVE:
        return stored * fabs(y);
    default:
        return stored;
    }
}

/* Some pipelines write a column of errors and never fill it. */
static void drop_unfilled_errors(const tf_read_request *request, tf_series *series)
{
    bool has_data = false;

    for (size_t i = 0; i < series->n; i++) {
        if (!isnan(series->sigma[i]))
            return;
        has_data |= isfinite(series->y[i]);
    }
    if (!has_data || request->names_errors)
        return;
    tf_series_warn(series, "the errors in %s are all missing, so none are used",
                   series->error_source);
    series->sigma = NULL;
    series->layout.error = (tf_location){0};
    series->layout.error_kind = TF_ERRORS_NONE;
    snprintf(series->error_source, TF_TEXT_SIZE, "none");
}

static tf_mask reason_at(const tf_read_request *request, const tf_series *series, size_t i)
{
    unsigned found = series->mask[i];

    if (!isfinite(series->x[i]))
        return TF_MASK_X;
    if (found & TF_FOUND_UNWANTED)
        return TF_MASK_USEIF;
    if ((found & TF_FOUND_LIMIT) || tf_is_limit(series->y[i]))
        return TF_MASK_LIMIT;
    if (!isfinite(series->y[i]))
        return TF_MASK_Y;
    if (found & TF_FOUND_PLACEHOLDER)
        return TF_MASK_PLACEHOLDER;
    if (found & TF_FOUND_UNEXPOSED)
        return TF_MASK_EXPOSURE;
    if ((found & TF_FOUND_FLAG) && request->empty_bins && series->sigma && series->sigma[i] == 0)
        return TF_MASK_FLAG;
    if (series->sigma && !request->poisson && !(series->sigma[i] > 0 && isfinite(series->sigma[i])))
        return TF_MASK_ERROR;
    return found & TF_FOUND_FLAG ? TF_MASK_FLAG : TF_MASK_NONE;
}

/* Flags of no known mission that would remove more than half of the data probably follow another
 * convention, such as 1 for good. */
static void check_flags(const tf_group *group, tf_series *series)
{
    size_t flagged = series->masked[TF_MASK_FLAG], rest = series->masked[TF_MASK_NONE];

    if (flagged <= rest)
        return;
    if (group->quality.certain) {
        tf_series_warn(series, "the flags (%s) remove %zu of %zu points", series->flag_source,
                       flagged, flagged + rest);
        return;
    }
    tf_series_warn(series,
                   "the flags (%s) would remove %zu of %zu points, so they are not applied; set "
                   "bitmask to apply them",
                   series->flag_source, flagged, flagged + rest);
    snprintf(series->flag_source, TF_TEXT_SIZE, "%.140s not applied", group->source[TF_ROLE_FLAG]);
    for (size_t i = 0; i < series->n; i++)
        if (series->mask[i] == TF_MASK_FLAG)
            series->mask[i] = TF_MASK_NONE;
    series->masked[TF_MASK_NONE] += flagged;
    series->masked[TF_MASK_FLAG] = 0;
}

void tf_mask_series(const tf_group *group, const tf_read_request *request, tf_series *series)
{
    if (group->array[TF_ROLE_Y].store != TF_STORAGE_IMAGE)
        find_placeholders(group, series);
    if (series->sigma)
        drop_unfilled_errors(request, series);
    for (size_t i = 0; i < series->n; i++) {
        if (series->sigma)
            series->sigma[i] =
                group->error_factor * sigma_of(group->error_kind, series->sigma[i], series->y[i]);
        series->mask[i] = (unsigned char)reason_at(request, series, i);
        series->masked[series->mask[i]]++;
    }
    check_flags(group, series);
    if (series->sigma && !request->poisson)
        tf_errors_check(request, series);
    if (series->sigma && series->layout.error_factor != 1)
        tf_append(series->error_source, TF_TEXT_SIZE, ", in y's unit (sigma times %g)",
                  series->layout.error_factor);

    const tf_masked masked = tf_series_masked(series);
    series->masked[TF_MASK_SAMPLE] = tf_mask_sample(&masked, &request->sample, &request->exclude);

    tf_error warnings = {""};
    series->masked[TF_MASK_ABSURD] = tf_mask_absurd_values(&masked, &warnings);
    series->masked[TF_MASK_NONE] -= series->masked[TF_MASK_SAMPLE] + series->masked[TF_MASK_ABSURD];
    tf_series_warn(series, "%s", warnings.text);
}
