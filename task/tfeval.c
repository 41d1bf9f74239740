/* tfeval: evaluates or averages a stored fit, or a derivative, and its band on other x. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "api/evaluate.h"
#include "base/file/path.h"
#include "base/string/append.h"
#include "fits/header_copy.h"
#include "fits/header_put.h"
#include "front/console.h"
#include "front/tasks.h"
#include "result/format.h"
#include "result/settings.h"
#include "run/files.h"
#include "run/parameters.h"
#include "run/series_choice.h"
#include "run/stored_fits.h"
#include "run/table_output.h"
#include "tfeval/image_output.h"

/* Points evaluated at once. The posterior's band takes a pass over all the data for each batch. */
enum { BATCH = 1 << 18 };

/* A shorter list of x names single places, and is no grid. */
enum { SHORTEST_GRID = 10 };

typedef struct {
    run_parameters parameters;
    const tf_settings *asked; /* those of the parameters */
    run_grid grid;
    bool image;
} request;

/* The work on one result. */
typedef struct {
    stored_fits source;
    table_output *table; /* NULL for an image */
    image_output image;
    grid_axis axis;
    tf_stored_entry entry; /* of the last series */
    size_t nseries, npoints, noutside;
    bool banded; /* the table has LOWER and UPPER */
    bool named;  /* and FILTER and OBJECT */
    size_t ncoarse, first_coarse;
    double coarse_x; /* where the first series that the grid is too coarse for has its feature */
} evaluation;

/* Given:    phase  [n] room for those */
static tf_status add_rows(const request *r, evaluation *e, const tf_stored_series *series,
                          const tf_batch *b, double *phase, tf_error *err)
{
    const tf_curve *curve = &series->fit.result.curve;
    const tf_stored_entry *entry = &series->entry;
    char unit[TF_TEXT_WIDTH];
    tf_columns columns = {0};

    tf_unit_product(entry->y_unit, entry->x_unit, -r->asked->derivative, unit);
    tf_columns_constant(&columns, "SERIES", TF_COLUMN_NUMBER, &entry->number);
    tf_columns_reals(&columns, "X", b->x, entry->x_unit);
    tf_columns_reals(&columns, "FIT", b->value, unit);
    if (e->banded) {
        tf_columns_reals(&columns, "LOWER", b->lower, unit);
        tf_columns_reals(&columns, "UPPER", b->upper, unit);
    }
    for (size_t i = 0; curve->period != 0 && i < b->n; i++)
        phase[i] = tf_phase(b->x[i], curve->period, curve->epoch);
    if (curve->period != 0)
        tf_columns_reals(&columns, "PHASE", phase, NULL);
    if (r->asked->average) {
        tf_columns_reals(&columns, "XLOW", b->low, entry->x_unit);
        tf_columns_reals(&columns, "XHIGH", b->high, entry->x_unit);
    }
    if (e->named) {
        tf_columns_constant(&columns, "FILTER", TF_COLUMN_TEXT, entry->filter);
        tf_columns_constant(&columns, "OBJECT", TF_COLUMN_TEXT, entry->object);
    }
    return table_output_add(e->table, b->n, &columns, err);
}

static double data_spacing(const tf_stored_series *series)
{
    const tf_curve *curve = &series->fit.result.curve;

    return (curve->period != 0 ? curve->period : curve->end - curve->start[0]) /
           fmax((double)series->entry.nused, (double)curve->npieces);
}

static tf_status add_batches(const request *r, evaluation *e, const tf_stored_series *series,
                             const grid_points *points, tf_error *err)
{
    const tf_curve *curve = &series->fit.result.curve;
    const bool is_grid = points->n > 1 && (!r->grid.list.value || points->n >= SHORTEST_GRID);
    const size_t m = points->n < BATCH ? points->n + 1 : BATCH;
    double *a = calloc(m, 7 * sizeof *a);
    tf_evaluation made = {&series->fit, r->asked, is_grid ? data_spacing(series) : 0,
                          .missed = TF_NONE_MISSED};
    tf_status status = TF_OK;

    if (!a)
        return tf_error_set(err, TF_ENOMEM, "%s: no memory to evaluate it", e->source.path);

    tf_batch b = {0, a, a + m, a + 2 * m, a + 3 * m, e->banded ? a + 4 * m : NULL, a + 5 * m};
    for (size_t first = 0; status == TF_OK && first < points->n; first += BATCH) {
        b.n = points->n - first < BATCH ? points->n - first : BATCH;
        grid_fill(points, curve, first, b.n, a, b.low, b.high);
        status = tf_evaluate(&made, &b, err);
        if (status == TF_OK)
            status = r->image ? image_output_add(&e->image, b.n, b.value, err)
                              : add_rows(r, e, series, &b, a + 6 * m, err);
    }
    e->npoints += points->n;
    e->noutside += made.noutside;
    if (tf_bins_missed_matters(&made.missed) && e->ncoarse++ == 0) {
        e->first_coarse = series->entry.number;
        e->coarse_x = made.missed.x;
    }
    tf_evaluation_clear(&made);
    free(a);
    return status;
}

/* An image keeps the data's own pixels if it can, so it needs the samples. */
static tf_status find_points(request *r, evaluation *e, tf_stored_series *series,
                             grid_points *points, tf_error *err)
{
    const bool own = r->image && grid_is_default(&r->grid);

    if (r->image && e->nseries > 0)
        return tf_error_set(err, TF_EARG,
                            "%s has several series, and an image holds one; give series=%zu or "
                            "another",
                            e->source.path, e->entry.number);

    tf_status status =
        own ? tf_stored_add(e->source.stored, TF_STORED_SAMPLES, series, err) : TF_OK;
    if (status == TF_OK)
        status = grid_points_for(&r->grid, series, tf_stored_count(e->source.stored), points, err);
    if (status != TF_OK || points->n == 0)
        return status;
    if (r->image && !grid_find_axis(points, &series->fit.result.curve, &e->axis))
        return tf_error_set(err, TF_EARG,
                            "%s: an image needs two or more x in equal linear or logarithmic "
                            "steps; give step or npoints, or format=table",
                            e->source.path);

    const bool wide =
        points->list ? !(points->list->high == points->list->low) : points->axis.step > 0;
    if (r->asked->average && !wide)
        return tf_error_set(
            err, TF_EARG, "average+: one x makes no bin; give step with a range such as 5000:5000");
    return TF_OK;
}

static tf_status restore(const request *r, evaluation *e, tf_stored_series *series, tf_error *err)
{
    const bool needed =
        tf_evaluation_needs_posterior(&(tf_evaluation){.fit = &series->fit, .asked = r->asked});
    const tf_status status = r->asked->band || needed
                                 ? stored_fits_restore(&e->source, series, r->asked->band, err)
                                 : TF_OK;

    if (status == TF_OK && needed && !series->fit.posterior && e->nseries == 0)
        console_warn("%s holds only knots, so the means leave out any feature that the fit "
                     "smoothed away; fit again with knotsonly-",
                     e->source.path);
    return status;
}

static tf_status add_series(request *r, evaluation *e, tf_stored_series *series, tf_error *err)
{
    grid_points points = {0};
    tf_status status = find_points(r, e, series, &points, err);

    if (status == TF_OK && points.n > 0)
        status = restore(r, e, series, err);
    if (e->npoints == 0)
        e->banded = r->asked->band && tf_fit_replicates(&series->fit).count > 0;
    e->nseries++;
    e->entry = series->entry;
    if (status == TF_OK)
        status = add_batches(r, e, series, &points, err);
    free(points.list);
    return status;
}

static tf_status finish_image(const request *r, evaluation *e, tf_header *cards, tf_error *err)
{
    const size_t hdus[] = {e->entry.hdu, 0};
    char unit[TF_TEXT_WIDTH];
    tf_status status = TF_OK;

    tf_unit_product(e->entry.y_unit, e->entry.x_unit, -r->asked->derivative, unit);
    if (*unit)
        tf_header_put_text(cards, "BUNIT", unit, NULL);
    if (*e->entry.object)
        tf_header_put_text(cards, "OBJECT", e->entry.object, NULL);
    for (size_t i = 0; status == TF_OK && i < 2; i++) {
        const tf_header *source;

        status = tf_stored_input_header(e->source.stored, hdus[i], &source, err);
        tf_header_copy_observation(cards, source);
    }
    return status == TF_OK ? image_output_finish(&e->image, &e->axis, e->entry.x_unit, cards, err)
                           : status;
}

static tf_status finish(const request *r, evaluation *e, tf_error *err)
{
    tf_header cards = {0};

    if (e->npoints == 0 || (e->noutside == e->npoints && !r->asked->extrapolate))
        return tf_error_set(err, TF_EDATA,
                            "%s: every x lies outside the fitted range; check their unit, or set "
                            "extrapolate+",
                            e->source.path);
    stored_fits_describe(&e->source, true, &cards);
    tf_settings_put(r->asked, "derivative average", &cards);

    tf_status status =
        r->image ? finish_image(r, e, &cards, err) : table_output_finish(e->table, &cards, err);
    tf_header_free(&cards);
    return status;
}

static void report(const request *r, const evaluation *e, const char *output)
{
    tf_string which = {""};

    if (e->noutside > 0)
        console_warn("%s: %zu points lie outside the fitted range, and are %s", e->source.path,
                     e->noutside, r->asked->extrapolate ? "extrapolated" : "NaN; see extrapolate");
    if (e->nseries > 1)
        tf_string_add(&which, " in series %zu", e->first_coarse);
    if (e->ncoarse > 1)
        tf_string_add(&which, ", and in %zu more", e->ncoarse - 1);
    if (e->ncoarse > 0)
        console_warn("%s: the grid steps over a feature near x = %.9g%s, so it does not conserve "
                     "flux; set average+, or use a finer grid",
                     e->source.path, e->coarse_x, which.text);
    if (e->source.verbose && !table_output_is_terminal(output))
        console_print("%s: %zu series %s %zu %s%s; wrote %s", e->source.path, e->nseries,
                      r->asked->average ? "averaged over" : "at", e->npoints,
                      r->asked->average ? "bins" : "points", e->banded ? ", with the band" : "",
                      output);
}

static tf_status evaluate(const task_params *par, request *r, const char *input, const char *output,
                          tf_error *err)
{
    const table_output_target target = {output, "TF_EVAL", r->parameters.clobber,
                                        tf_origin_of(input)};
    tf_stored_series series = {0};
    evaluation e = {0};

    if (tf_path_same_file(input, output))
        return tf_error_set(err, TF_EARG, "%s: the %s would replace the fit; name another output",
                            output, r->image ? "image" : "table");
    if (r->image && table_output_is_text(output))
        return tf_error_set(err, TF_EARG, "output=%s: an image is FITS; use format=table for text",
                            output);

    tf_status status =
        stored_fits_open(&r->parameters, param_string(par, "series"), input, &e.source, err);
    if (status == TF_OK)
        status = r->image ? image_output_open(&e.image, &target, err)
                          : table_output_open(&target, &e.table, err);
    e.named = status == TF_OK && series_have_names(e.source.stored);
    while (stored_fits_next(&e.source, &series, &status, err))
        status = add_series(r, &e, &series, err);
    if (status == TF_OK)
        status = finish(r, &e, err);
    if (status == TF_OK)
        report(r, &e, output);
    table_output_close(e.table);
    image_output_close(&e.image);
    stored_fits_close(&e.source);
    return status;
}

int tfeval_run(task_params *par)
{
    static const run_naming naming = {"_ev", false};
    request r = {.image = strcmp(param_string(par, "format"), "image") == 0};
    run_files files = {0};
    tf_error err;
    tf_status status = run_parameters_get(par, "tfeval", &r.parameters, &err);

    r.parameters.settings.band &= !r.image;
    r.asked = &r.parameters.settings;
    if (status == TF_OK)
        status = run_files_get(par, &naming, &files, &err);
    if (status == TF_OK)
        status = grid_get(par, &r.grid, &err);
    if (status == TF_OK && r.grid.reference)
        status = run_files_check_distinct(&files, "reference", r.grid.reference_name, false, &err);

    int outcome = run_exit_status(status, &err);
    for (size_t i = 0; status == TF_OK && i < files.count; i++) {
        const tf_status one = evaluate(par, &r, files.inputs.name[i], files.outputs.name[i], &err);
        outcome = run_join_status(outcome, files.count, run_exit_status(one, &err));
    }
    grid_free(&r.grid);
    run_files_free(&files);
    run_parameters_free(&r.parameters);
    return outcome;
}
