#include "table/common/series.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/array.h"
#include "base/data/header.h"
#include "base/string/append.h"
#include "base/string/span.h"
#include "base/string/word_list.h"
#include "mask/epoch.h"

enum { X, Y, SIGMA, EXPOSURE, MASK, ROWS, ARRAYS };

struct tf_series_arrays {
    void *array[ARRAYS];
    size_t size[ARRAYS];
};

const char *tf_mask_name(tf_mask reason)
{
    static const char *const NAMES[TF_MASK_REASONS] = {
        [TF_MASK_NONE] = "usable",
        [TF_MASK_X] = "without x",
        [TF_MASK_Y] = "without y",
        [TF_MASK_PLACEHOLDER] = "placeholders",
        [TF_MASK_LIMIT] = "limits",
        [TF_MASK_ERROR] = "without a positive error",
        [TF_MASK_FLAG] = "flagged",
        [TF_MASK_EXPOSURE] = "not exposed",
        [TF_MASK_SAMPLE] = "outside the sample",
        [TF_MASK_TINY_ERROR] = "with an absurdly small error",
        [TF_MASK_ABSURD] = "with an absurd value",
        [TF_MASK_USEIF] = "left out by useif",
    };

    return NAMES[reason];
}

const char *tf_medium_name(tf_medium medium)
{
    return medium == TF_MEDIUM_AIR ? "air" : medium == TF_MEDIUM_VACUUM ? "vacuum" : "";
}

void tf_series_clear(tf_series *series)
{
    struct tf_series_arrays *arrays = series->arrays;

    *series = (tf_series){.arrays = arrays};
}

static void *reserve(struct tf_series_arrays *arrays, int which, size_t size, bool *failed)
{
    *failed |= !tf_array_reserve(&arrays->array[which], &arrays->size[which], size + 1, 1);
    return arrays->array[which];
}

tf_status tf_series_reserve(tf_series *series, size_t n, tf_series_needs needs, tf_error *err)
{
    bool failed = false;

    if (!series->arrays && !(series->arrays = calloc(1, sizeof *series->arrays)))
        return tf_no_memory(err);
    series->x = reserve(series->arrays, X, n * sizeof(double), &failed);
    series->y = reserve(series->arrays, Y, n * sizeof(double), &failed);
    series->mask = reserve(series->arrays, MASK, n, &failed);
    if (needs.sigma)
        series->sigma = reserve(series->arrays, SIGMA, n * sizeof(double), &failed);
    if (needs.exposure)
        series->exposure = reserve(series->arrays, EXPOSURE, n * sizeof(double), &failed);
    int64_t *rows = needs.rows ? reserve(series->arrays, ROWS, n * sizeof *rows, &failed) : NULL;
    if (failed)
        return tf_error_set(err, TF_ENOMEM, "not enough memory for a series of %zu points", n);
    if (rows)
        series->layout.rows = memcpy(rows, needs.rows, n * sizeof *rows);
    memset(series->mask, 0, n);
    series->n = n;
    return TF_OK;
}

void tf_series_warn(tf_series *series, const char *format, ...)
{
    va_list arguments;
    char text[TF_MAX_NOTES * TF_NOTE_SIZE];

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    for (const char *line = text; *line && series->nwarnings < TF_MAX_NOTES;) {
        const char *end = line + strcspn(line, "\n");

        tf_span_copy((tf_span){line, end}, series->warning[series->nwarnings++], TF_NOTE_SIZE);
        line = end + strspn(end, "\n");
    }
}

tf_masked tf_series_masked(const tf_series *s)
{
    return (tf_masked){s->n, s->x, s->y, s->sigma, s->mask, s->y_kind == TF_Y_MAGNITUDE};
}

double tf_series_time_zero(const tf_series *series)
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

void tf_mask_describe(const size_t masked[TF_MASK_REASONS], char text[TF_NOTE_SIZE])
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

tf_status tf_series_check(const tf_series *series, tf_error *err)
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
    tf_mask_describe(series->masked, reasons);
    return tf_error_set(err, TF_EDATA, "no usable points (%s)%s%s%s",
                        series->n > 0 ? reasons : "the series is empty",
                        is_common(series, TF_MASK_FLAG) ? "; bitmask=0 ignores flags" : "",
                        is_common(series, TF_MASK_ERROR) ? "; errcolumn=none ignores errors" : "",
                        range);
}

tf_status tf_series_copy(const tf_series *from, tf_series *to, tf_error *err)
{
    const size_t n = from->n;

    *to = *from;
    to->arrays = NULL;

    const tf_status status = tf_series_reserve(
        to, n, (tf_series_needs){from->sigma != NULL, from->exposure != NULL, from->layout.rows},
        err);
    double *const array[][2] = {{to->x, from->x},
                                {to->y, from->y},
                                {to->sigma, from->sigma},
                                {to->exposure, from->exposure}};
    for (int i = 0; status == TF_OK && i < 4; i++)
        if (array[i][1])
            memcpy(array[i][0], array[i][1], n * sizeof(double));
    if (status == TF_OK && n > 0)
        memcpy(to->mask, from->mask, n);
    return status;
}

void tf_series_free(tf_series *series)
{
    if (!series)
        return;
    for (int i = 0; series->arrays && i < ARRAYS; i++)
        free(series->arrays->array[i]);
    free(series->arrays);
    *series = (tf_series){0};
}
