#include "result/rows.h"

#include <math.h>
#include <stdlib.h>

#include "bayes/posterior.h"
#include "curve/curve.h"
#include "result/packed_variances.h"
#include "result/settings.h"

enum { BATCH = 2048 };

/* Thinning moves a curve by less than this part of the least noise of its points. */
#define THINNING 0.005

/* After a failure, no more rows are added. */
typedef struct {
    const tf_fitted *fitted;
    const tf_series *series;
    const tf_result *result;
    tf_bintable *table;
    tf_columns columns; /* SERIES is the first */
    tf_status status;
    tf_error *err;
} rows;

/* Adds n rows, and keeps the first `kept` columns for the next. */
static void add(rows *r, size_t n, size_t kept)
{
    if (r->status == TF_OK)
        r->status = tf_bintable_add(r->table, n, &r->columns, r->err);
    r->columns.count = kept;
}

static void add_column(rows *r, const char *name, tf_column_type type, const void *first,
                       size_t stride, const char *unit)
{
    r->columns.column[r->columns.count++] = (tf_cells){name, type, first, stride, unit};
}

static const double *from(const double *values, size_t first)
{
    return values ? values + first : NULL;
}

/* Up to BATCH of them. */
static void add_some_samples(rows *r, size_t first, size_t n)
{
    const tf_series *s = r->series;
    const tf_options *options = &r->fitted->settings->fit;
    const bool folded = !isnan(options->period);
    const double epoch = isnan(options->epoch) ? 0 : options->epoch;
    double phase[BATCH], exposure[BATCH];
    bool used[BATCH], rejected[BATCH];

    for (size_t i = 0; i < n; i++) {
        const int state = r->result->state ? r->result->state[first + i] : TF_POINT_MASKED;
        used[i] = state == TF_POINT_USED;
        rejected[i] = state == TF_POINT_REJECTED;
        phase[i] = folded ? tf_phase(s->x[first + i], options->period, epoch) : NAN;
        exposure[i] = s->exposure ? s->exposure[first + i] : 1;
    }
    tf_columns_reals(&r->columns, "X", from(s->x, first), s->x_unit);
    tf_columns_reals(&r->columns, "Y", from(s->y, first), s->y_unit);
    tf_columns_reals(&r->columns, "SIGMA", from(s->sigma, first), s->y_unit);
    tf_columns_reals(&r->columns, "FIT", from(r->result->fit, first), s->y_unit);
    add_column(r, "USED", TF_COLUMN_FLAG, used, sizeof *used, NULL);
    if (options->robust)
        add_column(r, "REJECTED", TF_COLUMN_FLAG, rejected, sizeof *rejected, NULL);
    if (folded)
        tf_columns_reals(&r->columns, "PHASE", phase, NULL);
    if (r->fitted->settings->read.poisson)
        tf_columns_reals(&r->columns, "EXPOSURE", exposure, NULL);
    add(r, n, 1);
}

static void add_samples(rows *r)
{
    for (size_t first = 0, n = r->series->n; first < n; first += BATCH)
        add_some_samples(r, first, n - first < BATCH ? n - first : BATCH);
}

static void add_band(rows *r)
{
    tf_columns_reals(&r->columns, "X", r->series->x, r->series->x_unit);
    tf_columns_reals(&r->columns, "LOWER", r->result->lower, r->series->y_unit);
    tf_columns_reals(&r->columns, "UPPER", r->result->upper, r->series->y_unit);
    add(r, r->series->n, 1);
}

/* Pieces first to first + n, whose ends are in `end`. */
static void add_pieces(rows *r, const tf_curve *curve, size_t first, size_t n, const double *end)
{
    static const double zero = 0;
    const char *x_unit = curve->period != 0 ? "" : r->series->x_unit;
    const char *y_unit = curve->logarithmic ? "" : r->series->y_unit;
    const size_t order = (size_t)curve->degree + 1, leading = r->columns.count;
    char unit[TF_MAX_DEGREE + 1][TF_TEXT_WIDTH];

    tf_columns_reals(&r->columns, "X", curve->start + first, x_unit);
    tf_columns_reals(&r->columns, "XEND", end, x_unit);
    tf_columns_reals(&r->columns, "ORIGIN", curve->origin + first, x_unit);
    for (int m = 0; m <= tf_settings_curve_degree(r->fitted->settings); m++) {
        const bool held = m <= curve->degree;
        tf_unit_product(y_unit, x_unit, curve->period != 0 ? 0 : -m, unit[m]);
        add_column(r, tf_coefficient_names[m], TF_COLUMN_REAL,
                   held ? curve->coef + first * order + m : &zero,
                   held ? order * sizeof(double) : 0, unit[m]);
    }
    add(r, n, leading);
}

static void add_curve(rows *r, const tf_curve *curve)
{
    if (curve->npieces == 0)
        return;
    add_pieces(r, curve, 0, curve->npieces - 1, curve->start + 1);
    add_pieces(r, curve, curve->npieces - 1, 1, &curve->end);
}

static double least_noise(const tf_posterior *posterior)
{
    double least = INFINITY;

    for (size_t i = 0; i < posterior->model.n; i++)
        least = fmin(least, posterior->model.node[i].sigma);
    return least * posterior->units.y_unit;
}

static void add_knots(rows *r)
{
    const tf_fitted *f = r->fitted;
    tf_curve thin = {0};

    if (f->thin)
        r->status = tf_curve_thin(&r->result->curve, THINNING * least_noise(f->fit->posterior),
                                  &thin, r->err);
    add_curve(r, f->thin ? &thin : &r->result->curve);
    tf_curve_free(&thin);
}

static void add_variances(rows *r)
{
    const tf_posterior *posterior = r->fitted->fit->posterior;
    size_t nrows = 0;
    unsigned char *cells = posterior ? tf_variances_pack(&posterior->variances, &nrows) : NULL;

    if (posterior && !cells)
        r->status = tf_no_memory(r->err);
    add_column(r, "PACKED", TF_COLUMN_BYTES, cells, TF_BYTES_WIDTH, NULL);
    add(r, nrows, 1);
    free(cells);
}

static void add_ensemble(rows *r)
{
    size_t number = 1;

    tf_columns_constant(&r->columns, "REPLICATE", TF_COLUMN_NUMBER, &number);
    for (; number <= r->result->nensemble; number++)
        add_curve(r, &r->result->ensemble[number - 1]);
}

static void add_risk(rows *r)
{
    static const tf_risk none = {0};
    const tf_risk *risk = r->result->risk ? r->result->risk : &none;

    add_column(r, "GAMMA", TF_COLUMN_REAL, &risk->gamma, sizeof *risk, NULL);
    add_column(r, "DF", TF_COLUMN_REAL, &risk->df, sizeof *risk, NULL);
    add_column(r, "RISK", TF_COLUMN_REAL, &risk->risk, sizeof *risk, NULL);
    add_column(r, "RISK_ERR", TF_COLUMN_REAL, &risk->error, sizeof *risk, NULL);
    add(r, r->result->nrisk, 1);
}

static void add_rejected(rows *r)
{
    size_t number = 1;
    double x = 0;

    tf_columns_constant(&r->columns, "SAMPLE", TF_COLUMN_COUNT, &number);
    tf_columns_reals(&r->columns, "X", &x, r->series->x_unit);
    add(r, 0, r->columns.count);
    for (; r->result->state && number <= r->series->n; number++) {
        x = r->series->x[number - 1];
        if (r->result->state[number - 1] == TF_POINT_REJECTED)
            add(r, 1, r->columns.count);
    }
}

static void add_summary(rows *r)
{
    const tf_stored_entry entry = tf_entry_of(r->fitted->fit, r->fitted->failure);

    for (size_t j = 1; j < TF_SUMMARY_FIELDS; j++)
        tf_columns_constant(&r->columns, tf_summary_fields[j].name, tf_summary_fields[j].type,
                            (const char *)&entry + tf_summary_fields[j].offset);
    add(r, 1, 1);
}

tf_status tf_rows_add(tf_bintable *table, tf_extension which, const tf_fitted *fitted,
                      tf_error *err)
{
    static void (*const add_to[TF_EXT_TABLES])(rows *) = {
        [TF_EXT_FIT] = add_samples,       [TF_EXT_BAND] = add_band,
        [TF_EXT_KNOTS] = add_knots,       [TF_EXT_RISK] = add_risk,
        [TF_EXT_SUMMARY] = add_summary,   [TF_EXT_ENSEMBLE] = add_ensemble,
        [TF_EXT_REJECTED] = add_rejected, [TF_EXT_VARIANCES] = add_variances};
    rows r = {fitted, &fitted->fit->series, &fitted->fit->result, table, .err = err};

    tf_columns_constant(&r.columns, "SERIES", TF_COLUMN_NUMBER, &r.series->number);
    add_to[which](&r);
    return r.status;
}
