#include "tfds9/save.h"

#include <stdlib.h>

#include "base/file/path.h"
#include "fits/header_put.h"
#include "result/format.h"
#include "result/writer.h"
#include "run/table_output.h"
#include "tffind/rows.h"

static void describe_sum(const ds9_job *j, tf_header *cards)
{
    const double *block = j->target.frame.block;

    if (!j->regions)
        return;
    tf_header_put_text(cards, "TFREGION", j->regions, "summed; in DS9's image pixels");
    if (block[TF_FRAME_X] != 1 || block[TF_FRAME_Y] != 1) {
        tf_header_put_real(cards, "TFBLOCK1", block[TF_FRAME_X], "the file's pixels in each");
        tf_header_put_real(cards, "TFBLOCK2", block[TF_FRAME_Y], "the file's pixels in each");
    }
}

/* A sum is in no file, and one spaxel is not worth a copy of its cube. */
static bool stands_alone(const ds9_job *j)
{
    return !j->look.input || (j->look.count == 1 && j->look.fit->made.series.layout.axis >= 2);
}

static const char *source_path(const ds9_job *j)
{
    return j->look.input ? tf_input_describe(j->look.input)->path : j->target.frame.path;
}

static tf_status save_fit(const ds9_job *j, const tf_header *cards, tf_error *err)
{
    const quick_look *look = &j->look;
    const bool alone = stands_alone(j);
    const tf_input_info lone = {
        .name = j->name.text, .path = source_path(j), .count = 1, .total = 1};
    tf_writer *writer = NULL;
    tf_status status = tf_writer_open(j->output, j->parameters.clobber,
                                      alone ? &lone : tf_input_describe(look->input),
                                      &j->parameters.settings, &writer, err);

    for (size_t i = 0; status == TF_OK && i < look->count; i++) {
        const ds9_fit *fit = &look->fit[i];
        tf_fit made = fit->made;
        if (alone)
            made.series.layout = (tf_layout){0};
        status = tf_writer_add(writer, &made, ds9_fit_failure(fit), err);
    }
    if (status == TF_OK) {
        tf_writer_add_cards(writer, cards);
        status = tf_writer_finish(writer, err);
    }
    tf_writer_close(writer);
    return status;
}

static tf_status add_continuum(table_output *table, const ds9_fit *fit, tf_error *err)
{
    const tf_series *s = &fit->made.series;
    const double *ratio = fit->plotted;
    const char *unit = s->y_kind == TF_Y_MAGNITUDE ? s->y_unit : NULL;
    tf_columns columns = {0};

    tf_columns_constant(&columns, "SERIES", TF_COLUMN_NUMBER, &s->number);
    tf_columns_reals(&columns, "X", s->x, s->x_unit);
    tf_columns_reals(&columns, "Y", s->y, s->y_unit);
    tf_columns_reals(&columns, "SIGMA", s->sigma, s->y_unit);
    tf_columns_reals(&columns, "CONTINUUM", fit->made.result.fit, s->y_unit);
    tf_columns_reals(&columns, "RATIO", ratio, unit);
    tf_columns_reals(&columns, "RATIO_ERR", ratio + s->n, unit);
    return table_output_add(table, s->n, &columns, err);
}

static tf_status add_catalogs(table_output *table, const ds9_job *j, tf_error *err)
{
    waiting_rows rows = {.spool.output = j->output};
    rows_layout layout = {.lines = *j->parameters.settings.lines};
    tf_status status = TF_OK;

    for (const ds9_fit *fit = j->look.fit; status == TF_OK && fit < j->look.fit + j->look.count;
         fit++) {
        layout.periods |= !layout.lines && tf_fit_kind(&fit->made) != TF_CONTINUUM_SPECTRUM;
        if (fit->made.catalog)
            status = rows_hold(&rows, &fit->made.series, fit->made.catalog, err);
    }
    if (status == TF_OK)
        status = rows_release(&rows, j->name.text, layout, table, err);
    tf_spool_free(&rows.spool);
    return status;
}

static tf_status save_table(ds9_job *j, tf_header *cards, tf_error *err)
{
    const bool search = j->parameters.settings.method == TF_METHOD_SEARCH;
    table_output *table = NULL;
    tf_status status =
        table_output_open(&(table_output_target){j->output, search ? "TF_FEATURES" : "CONTINUUM",
                                                 j->parameters.clobber, tf_origin_of(j->name.text)},
                          &table, err);

    if (search)
        finding_describe(&j->parameters.settings, cards);
    else
        tf_format_stamp(cards);
    tf_header_put_text(cards, "TFINPUT", j->name.text, "input");
    if (status == TF_OK && search)
        status = add_catalogs(table, j, err);
    for (size_t i = 0; status == TF_OK && !search && i < j->look.count; i++)
        status = add_continuum(table, &j->look.fit[i], err);
    if (status == TF_OK)
        status = table_output_finish(table, cards, err);
    table_output_close(table);
    return status;
}

tf_status ds9_save(ds9_job *j, tf_error *err)
{
    const bool table = j->parameters.settings.method != TF_METHOD_TREND;
    tf_header cards = {0};

    if ((table || stands_alone(j)) && tf_path_same_file(j->output, source_path(j)))
        return tf_error_set(
            err, TF_EARG, "output=%s is the input, and would not hold it; name another", j->output);
    describe_sum(j, &cards);
    tf_status status = table ? save_table(j, &cards, err) : save_fit(j, &cards, err);
    tf_header_free(&cards);
    return status;
}
