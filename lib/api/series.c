/* A reader's series, by name: reading one, and making one again from what was read. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "api/fit.h"
#include "base/string/c_locale.h"
#include "base/string/span.h"
#include "base/string/word_list.h"
#include "table/common/options.h"
#include "table/conventions/names.h"
#include "table/conventions/units.h"

#define AT(field) offsetof(tf_series, field)

static const char TEXTS[] =
    "x_name x_unit y_name y_unit x_source y_source error_source flag_source label filter object "
    "band target";
static const size_t TEXT_AT[] = {AT(x_name),   AT(x_unit),   AT(y_name),       AT(y_unit),
                                 AT(x_source), AT(y_source), AT(error_source), AT(flag_source),
                                 AT(label),    AT(filter),   AT(object),       AT(band),
                                 AT(target)};
static const char *const X_KINDS[] = {"", "time", "spectral", "pixel"};
static const char *const Y_KINDS[] = {"", "magnitude", "counts", "rate"};

size_t tf_series_size(const tf_series *series)
{
    return series->n;
}

const double *tf_series_array(const tf_series *s, const char *name)
{
    const double *const arrays[] = {NULL, s->x, s->y, s->sigma, s->exposure};

    return arrays[1 + tf_word_rank("x y sigma exposure", name)];
}

const unsigned char *tf_series_mask(const tf_series *series)
{
    return series->mask;
}

const int64_t *tf_series_rows(const tf_series *series)
{
    return series->layout.rows;
}

const char *tf_series_text(const tf_series *s, const char *name)
{
    static const char *const KINDS[] = {"auto", "lightcurve", "spectrum", "auto"};
    const char *spectral = tf_spectral_unit(s->x_unit);
    const char *const others[] = {NULL,
                                  KINDS[s->x_kind],
                                  X_KINDS[s->x_kind],
                                  Y_KINDS[s->y_kind],
                                  tf_medium_name(s->medium),
                                  spectral ? spectral : ""};
    const int rank = tf_word_rank(TEXTS, name);

    return rank >= 0 ? (const char *)s + TEXT_AT[rank]
                     : others[1 + tf_word_rank("kind x_kind y_kind medium spectral_unit", name)];
}

const char *tf_series_warning(const tf_series *series, size_t index)
{
    return index < series->nwarnings ? series->warning[index] : NULL;
}

const char *tf_series_card(const tf_series *series, size_t index)
{
    return index < series->ncards ? series->card[index] : NULL;
}

double tf_series_number(const tf_series *s, const char *name)
{
    const tf_layout *at = &s->layout;
    const double numbers[] = {NAN,
                              (double)s->number,
                              (double)s->aperture,
                              at->x_column,
                              at->y.column,
                              at->error.column,
                              tf_series_magnitudes(s),
                              tf_series_time_zero(s),
                              s->correlation[0],
                              s->correlation[1],
                              at->axis + 1,
                              s->is_sum,
                              tf_error_kind_power(at->error_kind)};
    const int axis = strncmp(name, "naxis", 5) == 0 ? name[5] - '1' : -1;

    if (axis >= 0 && axis < at->naxes)
        return (double)at->shape[axis];
    return numbers[1 + tf_word_rank("number aperture x_column y_column error_column magnitudes "
                                    "jdref correlation1 correlation2 axis is_sum error_power",
                                    name)];
}

/* False if the name is not known. */
static bool take(const tf_parameter *given, tf_series *s, tf_read_options *options)
{
    const char *name = given->name, *text = given->text ? given->text : "";
    const int rank = tf_word_rank(TEXTS, name);

    if (rank >= 0)
        tf_span_copy(tf_span_of(text), (char *)s + TEXT_AT[rank], TF_TEXT_SIZE);
    else if (strcmp(name, "x_kind") == 0)
        s->x_kind = 1 + tf_word_rank("time spectral pixel", text);
    else if (strcmp(name, "y_kind") == 0)
        s->y_kind = 1 + tf_word_rank("magnitude counts rate", text);
    else if (strcmp(name, "medium") == 0)
        s->medium = 1 + tf_word_rank("air vacuum", text);
    else if (strcmp(name, "card") == 0 && s->ncards < TF_MAX_CARDS)
        tf_span_copy(tf_span_of(text), s->card[s->ncards++], TF_CARD_SIZE);
    else if (strcmp(name, "number") == 0 && given->number >= 0 && given->number <= INT32_MAX)
        s->number = (size_t)given->number;
    else if (strcmp(name, "is_sum") == 0)
        s->is_sum = given->number != 0;
    else if (strcmp(name, "aperture") == 0)
        s->aperture = fabs(given->number) < 0x1p62 ? (int64_t)given->number : 0;
    else if (strcmp(name, "correlation1") == 0 || strcmp(name, "correlation2") == 0)
        s->correlation[name[11] - '1'] = given->number;
    else if (strcmp(name, "sample") == 0 || strcmp(name, "exclude") == 0)
        *(*name == 's' ? &options->sample : &options->exclude) = text;
    else
        return false;
    return true;
}

static tf_status leave_out(const tf_read_options *options, tf_series *s, tf_error *err)
{
    const locale_t locale = tf_c_locale_enter();
    const tf_masked masked = tf_series_masked(s);
    tf_read_request request;
    const tf_status status = tf_read_request_parse(options, &request, err);

    if (status == TF_OK)
        (void)tf_mask_sample(&masked, &request.sample, &request.exclude);
    for (size_t i = 0; i < s->n; i++)
        s->masked[s->mask[i]]++;
    tf_read_request_free(&request);
    tf_c_locale_leave(locale);
    return status;
}

tf_status tf_series_new(size_t n, const double *x, const double *y, const double *sigma,
                        const double *exposure, const unsigned char *mask,
                        const tf_parameter *about, tf_series **series, tf_error *err)
{
    tf_series given = {n,
                       (double *)x,
                       (double *)y,
                       (double *)sigma,
                       (unsigned char *)mask,
                       .exposure = (double *)exposure,
                       .number = 1,
                       .aperture = 1};
    tf_read_options options = {0};

    *series = NULL;
    for (; about && about->name; about++)
        if (!take(about, &given, &options))
            return tf_error_set(err, TF_EARG, "a series cannot take this %.80s", about->name);
    for (size_t i = 0; i < n; i++)
        if (mask[i] >= TF_MASK_REASONS)
            return tf_error_set(err, TF_EARG, "%d is no reason for masking", mask[i]);

    tf_series *made = calloc(1, sizeof *made);
    tf_status status = made ? tf_series_copy(&given, made, err) : tf_no_memory(err);
    if (made && status == TF_OK)
        status = leave_out(&options, made, err);
    if (status == TF_OK)
        *series = made;
    else
        tf_series_delete(made);
    return status;
}

void tf_series_delete(tf_series *series)
{
    if (series)
        tf_series_free(series);
    free(series);
}
