#include "result/rows.h"

#include <math.h>
#include <stdlib.h>

#include "base/string/word_list.h"
#include "bayes/posterior.h"
#include "curve/thin.h"
#include "result/packed_variances.h"
#include "stats/options.h"

enum { BATCH = 2048 };

/* Thinning moves a curve by less than this part of the least noise of its points. */
#define THINNING 0.005

static tf_columns first_column(const tf_fitted *f)
{
    tf_columns columns = {0};

    tf_columns_constant(&columns, "SERIES", TF_COLUMN_NUMBER, &f->series->number);
    return columns;
}

static void add_strided(tf_columns *columns, const char *name, const double *first, size_t stride,
                        const char *unit)
{
    columns->column[columns->count++] = (tf_cells){name, TF_COLUMN_REAL, first, stride, unit};
}

static void add_flags(tf_columns *columns, const char *name, const bool *flags)
{
    columns->column[columns->count++] = (tf_cells){name, TF_COLUMN_FLAG, flags, sizeof *flags, ""};
}

static const double *from(const double *values, size_t first)
{
    return values ? values + first : NULL;
}

static tf_status add_some_samples(tf_bintable *table, const tf_fitted *f, size_t first, size_t n,
                                  tf_error *err)
{
    const tf_series *s = f->series;
    const tf_options *options = &f->settings->fit;
    const bool folded = !isnan(options->period);
    const double epoch = isnan(options->epoch) ? 0 : options->epoch;
    double phase[BATCH], exposure[BATCH];
    bool used[BATCH], rejected[BATCH];
    tf_columns columns = first_column(f);

    for (size_t i = 0; i < n; i++) {
        const int state = f->result->state ? f->result->state[first + i] : TF_POINT_MASKED;
        used[i] = state == TF_POINT_USED;
        rejected[i] = state == TF_POINT_REJECTED;
        phase[i] = folded ? tf_phase(s->x[first + i], options->period, epoch) : NAN;
        exposure[i] = s->exposure ? s->exposure[first + i] : 1;
    }
    tf_columns_reals(&columns, "X", from(s->x, first), s->x_unit);
    tf_columns_reals(&columns, "Y", from(s->y, first), s->y_unit);
    tf_columns_reals(&columns, "SIGMA", from(s->sigma, first), s->y_unit);
    tf_columns_reals(&columns, "FIT", from(f->result->fit, first), s->y_unit);
    add_flags(&columns, "USED", used);
    if (options->robust)
        add_flags(&columns, "REJECTED", rejected);
    if (folded)
        tf_columns_reals(&columns, "PHASE", phase, NULL);
    if (f->settings->read.poisson)
        tf_columns_reals(&columns, "EXPOSURE", exposure, NULL);
    return tf_bintable_add(table, n, &columns, err);
}

static tf_status add_samples(tf_bintable *table, const tf_fitted *f, tf_error *err)
{
    const size_t n = f->series->n;
    tf_status status = TF_OK;

    for (size_t first = 0; status == TF_OK && first < n; first += BATCH)
        status = add_some_samples(table, f, first, n - first < BATCH ? n - first : BATCH, err);
    return status;
}

static tf_status add_band(tf_bintable *table, const tf_fitted *f, tf_error *err)
{
    tf_columns columns = first_column(f);

    tf_columns_reals(&columns, "X", f->series->x, f->series->x_unit);
    tf_columns_reals(&columns, "LOWER", f->result->lower, f->series->y_unit);
    tf_columns_reals(&columns, "UPPER", f->result->upper, f->series->y_unit);
    return tf_bintable_add(table, f->series->n, &columns, err);
}

/* Pieces first to first + n, whose ends are in `end`, after the columns given. */
static tf_status add_pieces(tf_bintable *table, tf_columns columns, const tf_fitted *f,
                            const tf_curve *curve, size_t first, size_t n, const double *end,
                            tf_error *err)
{
    static const double zero = 0;
    const char *x_unit = curve->period != 0 ? "" : f->series->x_unit;
    const char *y_unit = curve->logarithmic ? "" : f->series->y_unit;
    const size_t order = (size_t)curve->degree + 1;
    char unit[TF_MAX_DEGREE + 1][TF_TEXT_WIDTH];

    tf_columns_reals(&columns, "X", curve->start + first, x_unit);
    tf_columns_reals(&columns, "XEND", end, x_unit);
    tf_columns_reals(&columns, "ORIGIN", curve->origin + first, x_unit);
    for (int m = 0; m <= tf_settings_curve_degree(f->settings); m++) {
        const bool held = m <= curve->degree;
        tf_unit_product(y_unit, x_unit, curve->period != 0 ? 0 : -m, unit[m]);
        add_strided(&columns, tf_coefficient_names[m],
                    held ? curve->coef + first * order + m : &zero,
                    held ? order * sizeof(double) : 0, unit[m]);
    }
    return tf_bintable_add(table, n, &columns, err);
}

static tf_status add_curve(tf_bintable *table, const tf_columns *columns, const tf_fitted *f,
                           const tf_curve *curve, tf_error *err)
{
    if (curve->npieces == 0)
        return TF_OK;

    const size_t last = curve->npieces - 1;
    tf_status status = add_pieces(table, *columns, f, curve, 0, last, curve->start + 1, err);
    return status == TF_OK ? add_pieces(table, *columns, f, curve, last, 1, &curve->end, err)
                           : status;
}

static double least_noise(const tf_posterior *posterior)
{
    double least = INFINITY;

    for (size_t i = 0; i < posterior->model.n; i++)
        least = fmin(least, posterior->model.node[i].sigma);
    return least * posterior->units.y_unit;
}

static tf_status add_knots(tf_bintable *table, const tf_fitted *f, tf_error *err)
{
    const tf_columns columns = first_column(f);
    tf_curve thin = {0};
    tf_status status =
        f->thin ? tf_curve_thin(&f->result->curve, THINNING * least_noise(f->posterior), &thin, err)
                : TF_OK;

    if (status == TF_OK)
        status = add_curve(table, &columns, f, f->thin ? &thin : &f->result->curve, err);
    tf_curve_free(&thin);
    return status;
}

static tf_status add_variances(tf_bintable *table, const tf_fitted *f, tf_error *err)
{
    size_t nrows = 0;
    unsigned char *cells =
        f->posterior ? tf_variances_pack(&f->posterior->variances, &nrows) : NULL;
    tf_columns columns = first_column(f);

    columns.column[columns.count++] =
        (tf_cells){"PACKED", TF_COLUMN_BYTES, cells, TF_BYTES_WIDTH, ""};

    const tf_status status =
        f->posterior && !cells ? tf_no_memory(err) : tf_bintable_add(table, nrows, &columns, err);
    free(cells);
    return status;
}

static tf_status add_ensemble(tf_bintable *table, const tf_fitted *f, tf_error *err)
{
    tf_columns columns = first_column(f);
    tf_status status = TF_OK;
    size_t number = 1;

    tf_columns_constant(&columns, "REPLICATE", TF_COLUMN_NUMBER, &number);
    for (; status == TF_OK && number <= f->result->nensemble; number++)
        status = add_curve(table, &columns, f, &f->result->ensemble[number - 1], err);
    return status;
}

static tf_status add_risk(tf_bintable *table, const tf_fitted *f, tf_error *err)
{
    static const tf_risk none = {0};
    const tf_risk *risk = f->result->risk ? f->result->risk : &none;
    tf_columns columns = first_column(f);

    add_strided(&columns, "GAMMA", &risk->gamma, sizeof *risk, NULL);
    add_strided(&columns, "DF", &risk->df, sizeof *risk, NULL);
    add_strided(&columns, "RISK", &risk->risk, sizeof *risk, NULL);
    add_strided(&columns, "RISK_ERR", &risk->error, sizeof *risk, NULL);
    return tf_bintable_add(table, f->result->nrisk, &columns, err);
}

static tf_status add_rejected(tf_bintable *table, const tf_fitted *f, tf_error *err)
{
    tf_columns columns = first_column(f);
    size_t number = 1;
    double x = 0;

    tf_columns_constant(&columns, "SAMPLE", TF_COLUMN_COUNT, &number);
    tf_columns_reals(&columns, "X", &x, f->series->x_unit);
    tf_status status = tf_bintable_add(table, 0, &columns, err);
    for (; status == TF_OK && f->result->state && number <= f->series->n; number++) {
        x = f->series->x[number - 1];
        if (f->result->state[number - 1] == TF_POINT_REJECTED)
            status = tf_bintable_add(table, 1, &columns, err);
    }
    return status;
}

static void put_text(char field[TF_STORED_TEXT], const char *text)
{
    snprintf(field, TF_STORED_TEXT, "%.*s", TF_STORED_TEXT - 1, text);
}

static void describe_series(tf_stored_entry *entry, const tf_series *s)
{
    entry->number = s->number;
    entry->hdu = s->layout.y.hdu > 0 ? (size_t)s->layout.y.hdu : 0;
    entry->aperture = s->aperture >= 0 && s->aperture <= INT32_MAX ? (size_t)s->aperture : 0;
    entry->npoints = s->n;
    entry->magnitude = s->y_kind == TF_Y_MAGNITUDE;
    entry->rate = s->y_kind == TF_Y_RATE;
    put_text(entry->source, s->label);
    put_text(entry->filter, s->filter);
    put_text(entry->object, s->object);
    put_text(entry->x_name, s->x_name);
    put_text(entry->x_unit, s->x_unit);
    put_text(entry->y_name, s->y_name);
    put_text(entry->y_unit, s->y_unit);
    put_text(entry->x_source, s->x_source);
    put_text(entry->y_source, s->y_source);
    put_text(entry->error_source, s->error_source);
    put_text(entry->flag_source, s->flag_source);
    put_text(entry->warning, s->nwarnings > 0 ? s->warning[0] : "");
}

static void describe_fit(tf_stored_entry *entry, const tf_result *r)
{
    entry->nused = r->nused;
    entry->nrejected = r->nrejected;
    entry->cvblock = r->cvblock;
    entry->blocklength = r->blocklength;
    entry->gamma = r->gamma;
    entry->df = r->df;
    entry->phi = r->phi;
    entry->chi2red = r->chi2red;
    entry->kkt = r->kkt;
    entry->scatter = r->scatter;
    put_text(entry->select, tf_word_at(tf_select_words, r->select).text);
    put_text(entry->bootstrap, tf_word_at(tf_bootstrap_words, r->bootstrap).text);
    if (!entry->warning[0] && r->nwarnings > 0)
        put_text(entry->warning, r->warnings[0].text);
}

static tf_status add_summary(tf_bintable *table, const tf_fitted *f, tf_error *err)
{
    tf_stored_entry entry = tf_entry_blank();
    tf_columns columns = {0};

    describe_series(&entry, f->series);
    if (!f->failure)
        describe_fit(&entry, f->result);
    put_text(entry.status, f->failure             ? f->failure
                           : f->result->converged ? TF_STATUS_OK
                                                  : TF_STATUS_UNCONVERGED);
    for (size_t j = 0; j < TF_SUMMARY_FIELDS; j++)
        tf_columns_constant(&columns, tf_summary_fields[j].name, tf_summary_fields[j].type,
                            (const char *)&entry + tf_summary_fields[j].offset);
    return tf_bintable_add(table, 1, &columns, err);
}

tf_status tf_rows_add(tf_bintable *table, tf_extension which, const tf_fitted *fitted,
                      tf_error *err)
{
    static tf_status (*const add[TF_EXT_TABLES])(tf_bintable *, const tf_fitted *, tf_error *) = {
        [TF_EXT_FIT] = add_samples,       [TF_EXT_BAND] = add_band,
        [TF_EXT_KNOTS] = add_knots,       [TF_EXT_RISK] = add_risk,
        [TF_EXT_SUMMARY] = add_summary,   [TF_EXT_ENSEMBLE] = add_ensemble,
        [TF_EXT_REJECTED] = add_rejected, [TF_EXT_VARIANCES] = add_variances};

    return add[which](table, fitted, err);
}
