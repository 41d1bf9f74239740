/* tfmeasure: measures features of stored fits, with intervals. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/file/atomic_file.h"
#include "base/file/path.h"
#include "front/console.h"
#include "front/tasks.h"
#include "result/maps.h"
#include "result/settings.h"
#include "run/files.h"
#include "run/parameters.h"
#include "tfmeasure/maps.h"
#include "tfmeasure/ranges.h"
#include "tfmeasure/report.h"

/* Only the first few measurements of a run get their warnings. */
enum { MAX_WARNED = 5 };

typedef struct {
    task_params *par;
    run_parameters parameters;
    tf_file_list inputs;
    tf_ranges ranges; /* at least one */
    char *output, *maps;
    table_output *table; /* NULL without an output, or once it has failed */
    tf_header cards;     /* for the table */
    size_t nmeasured, nwarned;
    bool pixels; /* the table has those columns, since it began with a spaxel */
} request;

static void describe_run(request *r, const stored_fits *source)
{
    stored_fits_describe(source, r->inputs.count == 1, &r->cards);
    tf_settings_put(&r->parameters.settings, "interval baseline flank after z restwave continuum",
                    &r->cards);
}

static tf_status report_measurement(request *r, const range_measurement *m, tf_error *err)
{
    tf_status status = TF_OK;

    if (m->source->verbose && (!r->table || !table_output_is_terminal(r->output)))
        measurement_print(m);
    r->nwarned += measurement_warn(m, r->nwarned < MAX_WARNED);
    measurement_set_outputs(r->par, m);
    if (r->nmeasured++ == 0) {
        describe_run(r, m->source);
        r->pixels = tf_spaxel_of(m->entry->source, &(tf_spaxel){0});
    }
    if (r->table)
        status = measurement_add_rows(r->table, m, r->pixels, err);
    if (status != TF_OK) {
        table_output_close(r->table);
        r->table = NULL;
    }
    return status;
}

/* Sets found[i] if range i meets this series, and widens `covered` to the fit in the rest frame. */
static tf_status measure_series(request *r, stored_fits *source, tf_stored_series *series,
                                bool *found, tf_interval *covered, tf_error *err)
{
    tf_status status = TF_OK;

    for (size_t i = 0; status == TF_OK && i < r->ranges.count; i++) {
        range_measurement m;

        status = measurement_make(&r->parameters.settings, source, series, r->ranges.range[i], 0,
                                  &m, covered, err);
        found[i] |= m.overlaps;
        if (status == TF_OK && m.overlaps)
            status = report_measurement(r, &m, err);
    }
    return status;
}

static tf_status make_maps(request *r, const stored_fits *source, tf_interval *covered,
                           tf_error *err)
{
    const maps_request maps = {r->par,  &r->parameters, *r->ranges.range,
                               r->maps, &r->cards,      r->table};

    describe_run(r, source);
    tf_settings_put(&r->parameters.settings, "range", &r->cards);
    return maps_make(&maps, source, &r->nmeasured, covered, err);
}

static tf_status measure_file(request *r, const char *path, tf_error *err)
{
    bool *found = calloc(r->ranges.count, sizeof *found);
    tf_interval covered = {INFINITY, -INFINITY};
    tf_stored_series series = {0};
    stored_fits source;

    if (!found)
        return tf_error_set(err, TF_ENOMEM, "no memory for the ranges");

    tf_status status =
        stored_fits_open(&r->parameters, param_string(r->par, "series"), path, &source, err);
    if (status == TF_OK && *r->maps) {
        status = make_maps(r, &source, &covered, err);
        found[0] = r->nmeasured > 0;
    }
    while (!*r->maps && stored_fits_next(&source, &series, &status, err))
        status = measure_series(r, &source, &series, found, &covered, err);
    for (size_t i = 0; status == TF_OK && i < r->ranges.count; i++) {
        if (found[i])
            continue;
        status = tf_measure_missed(!isnan(tf_stored_settings(source.stored)->fit.period),
                                   r->ranges.range[i], covered, err);
        tf_error_prefix(err, "%s: ", path);
    }
    stored_fits_close(&source);
    free(found);
    return status;
}

static tf_status check_maps(const request *r, tf_error *err)
{
    if (!*r->maps)
        return TF_OK;
    if (r->inputs.count > 1 || r->ranges.count > 1)
        return tf_error_set(err, TF_EARG,
                            "maps=%s is for one range of one result; run tfmeasure for each",
                            r->maps);
    if (tf_path_same_file(r->inputs.name[0], r->maps) || tf_path_same_file(r->output, r->maps) ||
        strcmp(r->output, r->maps) == 0)
        return tf_error_set(err, TF_EARG,
                            "maps=%s is also the input or the table; use another name", r->maps);
    return tf_atomic_file_check(r->maps, r->parameters.clobber, err);
}

static tf_status get_ranges(request *r, tf_error *err)
{
    tf_settings *asked = &r->parameters.settings;
    tf_status status = ranges_get(r->par, "range", &r->ranges, err);

    if (status == TF_OK && r->ranges.count == 0)
        status = tf_ranges_parse("range", "INDEF:INDEF", TF_RANGE_REAL, &r->ranges, err);
    if (status == TF_OK)
        status = ranges_get(r->par, "continuum", &asked->measure.continuum, err);
    for (size_t i = 0; status == TF_OK && i < r->ranges.count; i++)
        status = tf_measure_check(asked, r->ranges.range[i], err);
    return status;
}

static tf_status get_request(request *r, tf_error *err)
{
    tf_status status = run_parameters_get(r->par, "tfmeasure", &r->parameters, err);

    if (status == TF_OK)
        status = get_ranges(r, err);
    if (status == TF_OK)
        status = run_list_parameter(r->par, "input", &r->inputs, err);
    if (status == TF_OK)
        status = run_file_parameter(r->par, "output", &r->output, err);
    for (size_t i = 0; status == TF_OK && i < r->inputs.count; i++)
        if (tf_path_same_file(r->inputs.name[i], r->output))
            status = tf_error_set(err, TF_EARG, "output=%s is also an input; use another name",
                                  r->output);
    if (status == TF_OK)
        status = run_file_parameter(r->par, "maps", &r->maps, err);
    if (status == TF_OK)
        status = check_maps(r, err);
    if (status != TF_OK || !*r->output)
        return status;
    return table_output_open(&(table_output_target){r->output, "TF_MEASURE", r->parameters.clobber,
                                                    tf_origin_of_all(&r->inputs)},
                             &r->table, err);
}

int tfmeasure_run(task_params *par)
{
    request r = {.par = par};
    tf_error err;
    const tf_status status = get_request(&r, &err);
    int outcome = run_exit_status(status, &err);

    for (size_t i = 0; status == TF_OK && i < r.inputs.count; i++)
        outcome = run_join_status(outcome, r.inputs.count,
                                  run_exit_status(measure_file(&r, r.inputs.name[i], &err), &err));
    if (r.nwarned > MAX_WARNED)
        console_warn("%zu more measurements have such warnings", r.nwarned - MAX_WARNED);
    if (r.table && r.nmeasured > 0 && table_output_finish(r.table, &r.cards, &err) != TF_OK)
        outcome = run_exit_status(TF_EIO, &err);
    table_output_close(r.table);
    tf_header_free(&r.cards);
    tf_ranges_free(&r.ranges);
    run_parameters_free(&r.parameters);
    tf_file_list_free(&r.inputs);
    free(r.output);
    free(r.maps);
    return outcome;
}
