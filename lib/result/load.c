#include "result/load.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "curve/curve.h"
#include "result/packed_variances.h"

static double *reals(tf_extensions *file, tf_rows rows, const char *name)
{
    return tf_extensions_column(file, rows, name, TF_COLUMN_REAL);
}

/* Reads a column into doubles that lie `stride` bytes apart. */
static void spread(tf_extensions *file, tf_rows rows, const char *name, double *to, size_t stride)
{
    double *values = reals(file, rows, name);

    for (size_t i = 0; values && i < rows.count; i++)
        memcpy((char *)to + i * stride, &values[i], sizeof *values);
    free(values);
}

static void read_curve(tf_extensions *file, tf_rows rows, const tf_curve *form, tf_curve *curve)
{
    const int degree = form->degree;

    *curve = *form;
    if (!tf_extensions_record(file, rows.count ? tf_curve_resize(curve, degree, rows.count, NULL)
                                               : TF_EDATA))
        return;
    tf_extensions_read(file, rows, "X", TF_COLUMN_REAL, curve->start);
    tf_extensions_read(file, rows, "ORIGIN", TF_COLUMN_REAL, curve->origin);
    for (int m = 0; m <= degree; m++)
        spread(file, rows, tf_coefficient_names[m], curve->coef + m,
               ((size_t)degree + 1) * sizeof(double));
    tf_extensions_read(file, (tf_rows){rows.table, rows.first + rows.count - 1, 1}, "XEND",
                       TF_COLUMN_REAL, &curve->end);
}

void tf_load_curve(tf_extensions *file, const tf_curve *form, tf_stored_series *series)
{
    if (series->entry.fitted)
        read_curve(file, tf_extensions_rows(file, TF_EXT_KNOTS, series->entry.number), form,
                   &series->fit.result.curve);
}

void tf_load_ensemble(tf_extensions *file, const tf_curve *form, tf_stored_series *series)
{
    const tf_rows rows = tf_extensions_rows(file, TF_EXT_ENSEMBLE, series->entry.number);
    size_t *replicate = tf_extensions_column(file, rows, "REPLICATE", TF_COLUMN_NUMBER);
    tf_result *result = &series->fit.result;
    size_t count = 1;

    if (!replicate)
        return;
    for (size_t i = 1; i < rows.count; i++)
        count += replicate[i] != replicate[i - 1];
    result->ensemble = tf_extensions_allocate(file, count, sizeof *result->ensemble);
    for (size_t first = 0, end = 1; result->ensemble && end <= rows.count; end++) {
        if (end < rows.count && replicate[end] == replicate[first])
            continue;
        read_curve(file, (tf_rows){rows.table, rows.first + first, end - first}, form,
                   &result->ensemble[result->nensemble++]);
        first = end;
    }
    free(replicate);
}

void tf_load_risk(tf_extensions *file, tf_stored_series *series)
{
    const tf_rows rows = tf_extensions_rows(file, TF_EXT_RISK, series->entry.number);
    tf_risk *risk = series->fit.result.risk =
        tf_extensions_allocate(file, rows.count, sizeof *risk);

    if (!risk)
        return;
    series->fit.result.nrisk = rows.count;
    spread(file, rows, "GAMMA", &risk->gamma, sizeof *risk);
    spread(file, rows, "DF", &risk->df, sizeof *risk);
    spread(file, rows, "RISK", &risk->risk, sizeof *risk);
    spread(file, rows, "RISK_ERR", &risk->error, sizeof *risk);
}

void tf_load_variances(tf_extensions *file, tf_stored_series *series)
{
    const tf_rows rows = tf_extensions_rows(file, TF_EXT_VARIANCES, series->entry.number);
    unsigned char *cells = tf_extensions_column(file, rows, "PACKED", TF_COLUMN_BYTES);

    if (cells)
        tf_extensions_record(file, tf_variances_unpack(rows.count, cells, series->entry.npoints,
                                                       &series->variances));
    free(cells);
}

static bool any_number(size_t n, const double *values)
{
    for (size_t i = 0; values && i < n; i++)
        if (!isnan(values[i]))
            return true;
    return false;
}

_Static_assert(TF_POINT_MASKED == false && TF_POINT_USED == true, "USED is read as the state");

void tf_load_samples(tf_extensions *file, tf_stored_series *series)
{
    const tf_rows rows = tf_extensions_rows(file, TF_EXT_FIT, series->entry.number);
    const tf_rows band = tf_extensions_rows(file, TF_EXT_BAND, series->entry.number);
    const tf_series_needs needs = {
        .sigma = true, .exposure = tf_extensions_has_column(file, TF_EXT_FIT, "EXPOSURE")};
    tf_series *data = &series->fit.series;
    tf_result *result = &series->fit.result;

    if (rows.count == 0 ||
        !tf_extensions_record(file, tf_series_reserve(data, rows.count, needs, NULL)))
        return;
    tf_extensions_read(file, rows, "X", TF_COLUMN_REAL, data->x);
    tf_extensions_read(file, rows, "Y", TF_COLUMN_REAL, data->y);
    tf_extensions_read(file, rows, "SIGMA", TF_COLUMN_REAL, data->sigma);
    if (needs.exposure)
        tf_extensions_read(file, rows, "EXPOSURE", TF_COLUMN_REAL, data->exposure);
    result->fit = reals(file, rows, "FIT");
    result->state = tf_extensions_column(file, rows, "USED", TF_COLUMN_FLAG);

    bool *rejected = series->fit.settings.fit.robust
                         ? tf_extensions_column(file, rows, "REJECTED", TF_COLUMN_FLAG)
                         : NULL;
    for (size_t i = 0; rejected && result->state && i < rows.count; i++)
        if (rejected[i])
            result->state[i] = TF_POINT_REJECTED;
    free(rejected);
    for (size_t i = 0; result->state && i < rows.count; i++) {
        data->mask[i] = result->state[i] == TF_POINT_MASKED ? TF_MASK_Y : TF_MASK_NONE;
        data->masked[data->mask[i]]++;
    }
    if (!result->state || !any_number(data->n, data->sigma))
        data->sigma = NULL;

    if (band.count != 0 && band.count != rows.count)
        tf_extensions_record(file, TF_EDATA);
    result->lower = reals(file, band, "LOWER");
    result->upper = reals(file, band, "UPPER");
}

void tf_load_spaxel(tf_extensions *file, bool with_fit, tf_stored_series *series)
{
    const tf_series *data = &series->fit.series;
    const size_t n = data->n, hdu = series->entry.hdu;
    const tf_rows rows = tf_extensions_rows(file, TF_EXT_REJECTED, series->entry.number);
    size_t *rejected = tf_extensions_column(file, rows, "SAMPLE", TF_COLUMN_COUNT);
    tf_result *result = &series->fit.result;
    unsigned char *state = result->state = tf_extensions_allocate(file, n, 1);

    for (size_t i = 0; state && series->entry.fitted && i < n; i++)
        state[i] = data->mask[i] == TF_MASK_NONE ? TF_POINT_USED : TF_POINT_MASKED;
    for (size_t i = 0; state && rejected && i < rows.count; i++)
        if (rejected[i] >= 1 && rejected[i] <= n)
            state[rejected[i] - 1] = TF_POINT_REJECTED;
    free(rejected);
    if (!with_fit)
        return;
    result->fit = tf_extensions_pixels(file, TF_EXT_MODEL, hdu, &data->layout.y, n);
    result->lower = tf_extensions_pixels(file, TF_EXT_LOWER, hdu, &data->layout.y, n);
    result->upper = tf_extensions_pixels(file, TF_EXT_UPPER, hdu, &data->layout.y, n);
}
