/* tffind: lists the lines, flares and transits of each series. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/file/path.h"
#include "front/console.h"
#include "front/tasks.h"
#include "run/batch.h"
#include "run/catalog_text.h"
#include "run/cube/line_maps.h"
#include "run/existing.h"
#include "run/show.h"
#include "tffind/rows.h"

enum { PRINTED_ROWS = 10 };

/* The output parameters, in the order of note_results. */
enum { RESULTS = 6 };
static const char *const results[RESULTS] = {"nfeatures", "redshift", "zerror",
                                             "zrival",    "period",   "epoch"};

typedef struct {
    task_params *par;
    run_parameters parameters;
    run_files files;
    run_display display;
    tf_file_list pictures; /* a name for each input, if plotfile is a file extension alone */
    char *output, *maps_path;
    line_maps *maps;     /* NULL unless they are being made */
    table_output *table; /* NULL without an output, or once it has failed */
    rows_layout layout;
    size_t ntabled; /* files */
} request;

/* What is known of one file until its turn comes. */
typedef struct {
    waiting_rows rows;
    bool is_cube, may_have_periods;
    double result[RESULTS];
} found;

static tf_status prepare(void *context, batch_file *file, tf_error *err)
{
    const request *r = context;
    found *f = file->writer = calloc(1, sizeof *f);

    if (!f)
        return tf_error_set(err, TF_ENOMEM, "%s: no memory for its features", file->input);
    f->rows.spool.output = table_output_is_terminal(r->output) ? NULL : r->output;

    /* A packed file would be unpacked twice for this check. */
    if (!tf_path_ends_in(file->input, ".gz .bz2 .Z") && existing_is(file->input, OUTPUT_FEATURES))
        return tf_error_set(err, TF_EDATA,
                            "%s is a table of tffind; give the spectrum or light curve",
                            file->input);
    return TF_OK;
}

static tf_status begin(void *context, batch_file *file, tf_error *err)
{
    const tf_input_info *info = tf_input_describe(file->reader);
    request *r = context;
    found *f = file->writer;

    if (info->is_result)
        return tf_error_set(err, TF_EDATA,
                            "%s is a result of trendfilt, and tffind works on data; give the file "
                            "that was fitted, or use tfmeasure on this one",
                            file->input);
    f->is_cube = info->is_cube;
    if (!*r->maps_path)
        return TF_OK;

    /* There is one file, and no thread has begun on its series. */
    const line_maps_progress progress = {r->parameters.verbose ? console_show_progress : NULL,
                                         NULL};
    return line_maps_open(file, &r->parameters.settings, progress, &r->maps, err);
}

/* Those of maps are the summed spectrum's, with the redshift at which its lines were placed. */
static void note_results(const request *r, const tf_fit *s, found *f)
{
    const tf_catalog *catalog = (r->maps ? line_maps_sum(r->maps) : s)->catalog;
    const double z = tf_catalog_value(catalog, "z");
    const size_t periodic = catalog_periodic_row(catalog);
    const double values[RESULTS] = {(double)catalog_count_seen(catalog),
                                    r->maps && !isnan(z) ? r->parameters.settings.z : z,
                                    tf_catalog_value(catalog, "z_err"),
                                    tf_catalog_value(catalog, "z_rival"),
                                    tf_catalog_number(catalog, periodic, "period"),
                                    tf_catalog_number(catalog, periodic, "epoch")};

    memcpy(f->result, values, sizeof values);
}

static tf_status add(void *context, batch_file *file, tf_fit *s, const char *failure, tf_error *err)
{
    const request *r = context;
    found *f = file->writer;

    if (failure)
        return TF_OK;
    note_results(r, s, f);
    f->may_have_periods |= tf_fit_kind(s) != TF_CONTINUUM_SPECTRUM;

    const tf_status status = r->maps ? line_maps_add(r->maps, s, err) : TF_OK;
    return status == TF_OK && *r->output ? rows_hold(&f->rows, &s->series, s->catalog, err)
                                         : status;
}

static tf_status finish(void *context, batch_file *file, tf_error *err)
{
    const request *r = context;

    (void)file;
    return r->maps ? line_maps_write(r->maps, r->maps_path, r->parameters.clobber, err) : TF_OK;
}

static tf_status add_to_table(request *r, const char *input, found *f, tf_error *err)
{
    if (r->ntabled++ == 0) {
        r->layout.lines = *r->parameters.settings.lines;
        r->layout.periods = !r->layout.lines &&
                            r->parameters.settings.continuum.kind != TF_CONTINUUM_SPECTRUM &&
                            (f->may_have_periods || r->files.inputs.count > 1);
        r->layout.pixels = f->is_cube;
    }

    const tf_status status = rows_release(&f->rows, input, r->layout, r->table, err);
    if (status != TF_OK) {
        table_output_close(r->table);
        r->table = NULL;
    }
    return status;
}

static tf_status show(const request *r, const batch_file *file, tf_error *err)
{
    return tf_show_fits(
        &r->display.show, r->pictures.count > 0 ? r->pictures.name[file->index] : file->input,
        file->input, r->maps ? 1 : file->nkept, r->maps ? line_maps_sum(r->maps) : file->kept,
        file->report.nseries > 1, err);
}

static tf_status give_out(request *r, const batch_file *file, found *f, tf_error *err)
{
    if (r->parameters.verbose && r->maps)
        line_maps_print(r->maps, r->maps_path);
    else if (r->parameters.verbose && file->report.nseries == 1)
        catalog_print_rows(file->kept->catalog, PRINTED_ROWS);
    for (size_t k = 0; k < RESULTS; k++)
        param_set_real(r->par, results[k], f->result[k]);

    const tf_status status = r->table ? add_to_table(r, file->input, f, err) : TF_OK;
    return status == TF_OK ? show(r, file, err) : status;
}

static tf_status close_file(void *context, batch_file *file, tf_error *err)
{
    found *f = file->writer;

    if (!f)
        return TF_OK;

    const tf_status status = file->written ? give_out(context, file, f, err) : TF_OK;
    tf_spool_free(&f->rows.spool);
    free(f);
    return status;
}

static tf_status open_table(request *r, tf_error *err)
{
    if (!*r->output)
        return TF_OK;
    r->parameters.verbose &= !table_output_is_terminal(r->output);

    const tf_status status =
        table_output_open(&(table_output_target){r->output, "TF_FEATURES", r->parameters.clobber,
                                                 tf_origin_of_all(&r->files.inputs)},
                          &r->table, err);

    /* A part that has no files still gets its table. */
    return status == TF_OK && r->files.count == 0 ? add_to_table(r, "", &(found){0}, err) : status;
}

static tf_status finish_table(request *r, tf_error *err)
{
    tf_header cards = {0};

    finding_describe(&r->parameters.settings, &cards);

    const tf_status status = table_output_finish(r->table, &cards, err);
    if (status == TF_OK && r->parameters.verbose)
        console_print("wrote %s", r->output);
    tf_header_free(&cards);
    return status;
}

/* No file that is written may be one that is read, or be named as a format that it is not. */
static tf_status check_written(const request *r, const char *parameter, const char *path,
                               tf_error *err)
{
    const bool table = strcmp(parameter, "output") == 0;

    if (tf_path_ends_in(path, ".png .pdf .svg .jpg .tsv .ecsv .xls .xlsx .json .vot .xml") ||
        (!table && tf_path_ends_in(path, ".csv .txt .dat")))
        return tf_error_set(err, TF_EARG,
                            "%s=%s: end the name in .fits%s; plotfile draws a picture", parameter,
                            path, table ? ", .csv or .txt" : "");
    if (*path && (tf_path_same_file(path, r->parameters.settings.read.errimage) ||
                  (r->parameters.lines_path && tf_path_same_file(path, r->parameters.lines_path))))
        return tf_error_set(err, TF_EARG, "%s=%s is also an input; use another name", parameter,
                            path);
    return run_files_check_distinct(&r->files, parameter, path, true, err);
}

static tf_status name_pictures(request *r, tf_error *err)
{
    const char *plotfile = r->display.plotfile;
    run_files named = r->files;
    tf_string folder = {""};

    if (run_same_path(plotfile, r->output))
        return tf_error_set(err, TF_EARG, "plotfile=%s is also the table; use another name",
                            plotfile);
    if (strrchr(plotfile, '.') != plotfile)
        return TF_OK;
    tf_string_add(&folder, "%.*s", (int)(tf_path_base(r->output) - r->output), r->output);

    const tf_status status =
        run_files_name_outputs(&named, folder.text, &(run_naming){"_ft", false}, err);
    r->pictures = named.outputs;
    return status != TF_EARG ? status
                             : tf_error_set(err, status,
                                            "plotfile=%s would give two inputs one picture, as "
                                            "their names have the same root; run tffind for each",
                                            plotfile);
}

static tf_status get_maps(request *r, tf_error *err)
{
    tf_status status = run_file_parameter(r->par, "maps", &r->maps_path, err);
    const char *path = r->maps_path;

    if (status != TF_OK || !*path)
        return status;
    if (r->files.inputs.count > 1)
        return tf_error_set(err, TF_EARG, "maps=%s is for one cube; run tffind for each", path);
    if (run_same_path(path, r->output) || run_same_path(path, r->display.plotfile))
        return tf_error_set(err, TF_EARG, "maps=%s is also another output; use another name", path);
    status = check_written(r, "maps", path, err);
    return status == TF_OK ? existing_check(path, OUTPUT_FEATURE_MAPS, r->parameters.clobber, err)
                           : status;
}

static tf_status get_request(request *r, tf_error *err)
{
    tf_status status = run_parameters_get(r->par, "tffind", &r->parameters, err);

    /* Maps may take their line from the header. */
    if (status == TF_OK && !*param_string(r->par, "maps"))
        status = tf_settings_check_z(&r->parameters.settings, err);
    if (status == TF_OK)
        status = run_files_get_inputs(r->par, &r->files, err);
    if (status == TF_OK)
        status = run_file_parameter(r->par, "output", &r->output, err);
    if (status == TF_OK)
        status = check_written(r, "output", r->output, err);
    if (status == TF_OK)
        status = run_display_get(r->par, &r->files, r->parameters.clobber, &r->display, err);
    if (status == TF_OK)
        status = name_pictures(r, err);
    if (status == TF_OK)
        status = get_maps(r, err);
    return status == TF_OK ? open_table(r, err) : status;
}

int tffind_run(task_params *par)
{
    request r = {.par = par};
    tf_error err;
    const tf_status status = get_request(&r, &err);
    const size_t keep = r.display.most > 0 ? r.display.most : 1; /* the first is printed */
    const batch_task task = {&r, prepare, begin, add, finish, close_file, keep, NULL};
    int outcome = status == TF_OK ? batch_run(par, &r.parameters, &r.files, &task)
                                  : run_exit_status(status, &err);

    if (r.table && r.ntabled > 0 && finish_table(&r, &err) != TF_OK)
        outcome = run_exit_status(TF_EIO, &err);
    table_output_close(r.table);
    line_maps_close(r.maps);
    tf_file_list_free(&r.pictures);
    free(r.output);
    free(r.maps_path);
    free(r.display.plotfile);
    run_files_free(&r.files);
    run_parameters_free(&r.parameters);
    return outcome;
}
