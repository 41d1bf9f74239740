/* tfeval: evaluates a stored fit, or a derivative, and its band on other x. */
#include <math.h>
#include <stdlib.h>

#include "curve/curve.h"
#include "front/console.h"
#include "result/format.h"
#include "run/files.h"
#include "run/grid.h"
#include "run/parameters.h"
#include "run/recall.h"
#include "run/sheet.h"
#include "tasks.h"

enum { BATCH = 4096 };

typedef struct {
    run_grid grid;
    int derivative;
    bool band, extrapolate;
} request;

/* The work on one result. */
typedef struct {
    run_recall recall;
    run_sheet *sheet;
    size_t nseries, npoints, noutside;
    bool banded; /* the table has LOWER and UPPER */
} evaluation;

static tf_status add_batch(const request *r, evaluation *e, const tf_stored_series *series,
                           size_t n, const double *x, tf_error *err)
{
    const tf_result *stored = &series->result;
    const tf_curve *curve = &stored->curve;
    double at[BATCH], fit[BATCH], lower[BATCH], upper[BATCH], phase[BATCH];
    char unit[TF_TEXT_WIDTH];
    tf_columns columns = {0};

    for (size_t i = 0; i < n; i++) {
        const bool covered = tf_curve_covers(curve, x[i]);
        at[i] = covered || (r->extrapolate && isfinite(x[i])) ? x[i] : NAN;
        e->noutside += !covered && isfinite(x[i]);
        lower[i] = upper[i] = NAN;
        phase[i] = curve->period != 0 ? tf_phase(x[i], curve->period, curve->epoch) : NAN;
    }
    e->npoints += n;

    tf_status status = tf_curve_eval(curve, r->derivative, n, at, fit, err);
    if (status == TF_OK && stored->nensemble > 0)
        status = tf_curve_band(stored->nensemble, stored->ensemble, e->recall.level, r->derivative,
                               n, at, lower, upper, err);
    tf_unit_product(series->entry.y_unit, series->entry.x_unit, -r->derivative, unit);
    tf_columns_same(&columns, "SERIES", TF_COLUMN_NUMBER, &series->entry.number);
    tf_columns_reals(&columns, "X", x, series->entry.x_unit);
    tf_columns_reals(&columns, "FIT", fit, unit);
    if (e->banded) {
        tf_columns_reals(&columns, "LOWER", lower, unit);
        tf_columns_reals(&columns, "UPPER", upper, unit);
    }
    if (curve->period != 0)
        tf_columns_reals(&columns, "PHASE", phase, NULL);
    return status == TF_OK ? sheet_add(e->sheet, n, &columns, err) : status;
}

static tf_status add_series(request *r, evaluation *e, tf_stored_series *series, tf_error *err)
{
    grid_points points;
    double x[BATCH];
    tf_status status = grid_points_for(&r->grid, series, e->recall.next - 1,
                                       tf_stored_count(e->recall.stored), &points, err);

    if (status == TF_OK && r->band && points.n > 0)
        status = recall_ensemble(&e->recall, series, err);
    if (e->npoints == 0)
        e->banded = series->result.nensemble > 0;
    e->nseries++;
    for (size_t first = 0; status == TF_OK && first < points.n; first += BATCH) {
        const size_t n = points.n - first < BATCH ? points.n - first : BATCH;
        grid_fill(&points, &series->result.curve, first, n, x);
        status = add_batch(r, e, series, n, x, err);
    }
    free(points.owned);
    return status;
}

static tf_status finish(const request *r, evaluation *e, tf_error *err)
{
    tf_cards cards = {0};

    if (e->npoints == 0 || (e->noutside == e->npoints && !r->extrapolate))
        return tf_error_set(err, TF_EDATA,
                            "%s: every x lies outside the fitted range; check their unit, or set "
                            "extrapolate+",
                            e->recall.path);
    recall_describe(&e->recall, true, &cards);
    tf_cards_whole(&cards, "TFDERIV", r->derivative, "derivative");

    tf_status status = sheet_finish(e->sheet, &cards, err);
    tf_cards_free(&cards);
    return status;
}

static void report(const request *r, const evaluation *e, const char *output)
{
    if (e->noutside > 0)
        console_warn("%s: %zu points lie outside the fitted range, and are %s", e->recall.path,
                     e->noutside, r->extrapolate ? "extrapolated" : "NaN; see extrapolate");
    if (e->recall.verbose && !sheet_is_terminal(output))
        console_print("%s: %zu series at %zu points%s; wrote %s", e->recall.path, e->nseries,
                      e->npoints, e->banded ? ", with the band" : "", output);
}

static tf_status evaluate(const task_params *par, request *r, const char *input, const char *output,
                          tf_error *err)
{
    const sheet_target target = {output, "TF_EVAL", param_bool(par, "clobber")};
    tf_stored_series series = {0};
    evaluation e = {0};

    if (tf_same_file(input, output))
        return tf_error_set(err, TF_EARG,
                            "%s: the table would replace the fit; name another output", output);

    tf_status status = recall_open(par, input, &e.recall, err);
    if (status == TF_OK)
        status = sheet_open(&target, &e.sheet, err);
    while (recall_next(&e.recall, &series, &status, err))
        status = add_series(r, &e, &series, err);
    if (status == TF_OK)
        status = finish(r, &e, err);
    if (status == TF_OK)
        report(r, &e, output);
    sheet_close(e.sheet);
    recall_close(&e.recall);
    return status;
}

int tfeval_run(task_params *par)
{
    static const run_naming naming = {"_ev", false};
    request r = {.derivative = (int)param_int(par, "derivative"),
                 .band = param_bool(par, "band"),
                 .extrapolate = param_bool(par, "extrapolate")};
    run_files files = {0};
    tf_error err;
    tf_status status = run_files_get(par, &naming, &files, &err);

    if (status == TF_OK)
        status = grid_get(par, &r.grid, &err);
    if (status == TF_OK && r.grid.reference)
        status = run_files_exclude(&files, "reference", r.grid.reference_name, false, &err);

    int outcome = run_exit_status(status, &err);
    for (size_t i = 0; status == TF_OK && i < files.count; i++) {
        const tf_status one = evaluate(par, &r, files.inputs.name[i], files.outputs.name[i], &err);
        outcome = run_join_status(outcome, files.count, run_exit_status(one, &err));
    }
    grid_free(&r.grid);
    run_files_free(&files);
    return outcome;
}
