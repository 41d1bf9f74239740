/* tfcontinuum: fits the trend under or over each series' features, and removes it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "api/orders.h"
#include "front/tasks.h"
#include "rewrite/rewrite.h"
#include "run/batch.h"
#include "run/existing.h"
#include "run/show.h"

typedef struct {
    run_parameters parameters;
    run_files files;
    run_display display;
    char *history[2]; /* the second is for an echelle */
} request;

static tf_status prepare(void *context, batch_file *file, tf_error *err)
{
    return existing_check(file->output, OUTPUT_CONTINUUM,
                          ((const request *)context)->parameters.clobber, err);
}

static bool holds_magnitudes(tf_input *input)
{
    tf_series first = {0};
    const bool magnitudes =
        tf_input_read(input, 0, &first, NULL) == TF_OK && first.y_kind == TF_Y_MAGNITUDE;

    tf_series_free(&first);
    return magnitudes;
}

static tf_status share_orders(const request *r, batch_file *file, tf_error *err)
{
    tf_settings settings = r->parameters.settings;
    const size_t share = (size_t)settings.fit.nthreads / r->files.count;

    settings.fit.nthreads = share > 0 ? (int)share : 1;

    const tf_status status = tf_orders_of_input(file->reader, &settings, &file->orders, err);
    if (status != TF_OK)
        tf_error_prefix(err, "%s: ", file->input);
    return status;
}

static tf_status begin(void *context, batch_file *file, tf_error *err)
{
    const request *r = context;
    const tf_settings *settings = &r->parameters.settings;
    const bool ratio = settings->detrend.type == TF_DETREND_RATIO;
    tf_status status = share_orders(r, file, err);
    const tf_rewrite_options options = {.clobber = r->parameters.clobber,
                                        .unitless = ratio && !holds_magnitudes(file->reader),
                                        .history = r->history[file->orders != NULL],
                                        .other_errors =
                                            ratio || settings->fit.bootstrap != TF_BOOTSTRAP_NONE};
    tf_rewrite *copy = NULL;

    if (status == TF_OK)
        status = tf_rewrite_open(file->reader, file->output, &options, &copy, err);
    file->writer = copy;
    return status;
}

static tf_status add(void *context, batch_file *file, tf_fit *fit, const char *failure,
                     tf_error *err)
{
    tf_series *series = &fit->series;
    tf_error warnings = {""};

    (void)context;
    (void)failure;
    if (series->n == 0)
        return TF_OK;

    double *y = tf_fit_normalize(fit, fit->settings.detrend.type, &warnings);
    if (!y)
        return tf_error_set(err, TF_ENOMEM, "%s: no memory to write it", file->output);
    tf_series_warn(series, "%s", warnings.text);

    tf_status status =
        tf_rewrite_add(file->writer, series, y, series->sigma ? y + series->n : NULL, err);
    if (status == TF_OK)
        status = tf_rewrite_scale_other_errors(file->writer, series, y + 2 * series->n, err);
    free(y);
    return status;
}

static tf_status finish(void *context, batch_file *file, tf_error *err)
{
    const tf_status status = tf_rewrite_finish(file->writer, err);

    (void)context;
    tf_rewrite_close(file->writer);
    file->writer = NULL;
    return status;
}

static tf_status close_file(void *context, batch_file *file, tf_error *err)
{
    const tf_status status =
        tf_show_fits(&((const request *)context)->display.show, file->output, file->input,
                     file->written ? file->nkept : 0, file->kept, true, err);

    tf_rewrite_close(file->writer);
    tf_orders_free(file->orders); /* the fits' settings point into these */
    return status;
}

/* The command, with every parameter that bears on the values, in lines that fit a HISTORY card. */
static tf_status describe_run(const task_params *par, bool echelle, char **history, tf_error *err)
{
    enum { CARD_WIDTH = 72 };
    static const char unrecorded[] =
        "input output display ds9 plotfile part nparts nthreads clobber verbose";
    size_t size = 0;
    FILE *out = open_memstream(history, &size);
    const char *name;

    if (!out)
        return tf_no_memory(err);

    int column = fprintf(out, CONTINUUM_HISTORY TF_VERSION);
    for (size_t i = 0; (name = param_name(par, i)); i++) {
        const char *value = param_string(par, name);
        const char *quote = !*value || strchr(value, ' ') ? "\"" : "";
        const size_t width = strlen(name) + strlen(value) + 2 * strlen(quote) + 2;

        if (tf_word_in(unrecorded, name))
            continue;
        if ((size_t)column + width > CARD_WIDTH)
            column = fprintf(out, "\n") - 1;
        column += fprintf(out, " %s=%s%s%s", name, quote, value, quote);
    }
    if (echelle)
        (void)fputs("\n The echelle's orders shared one continuum.", out);
    return fclose(out) == 0 ? TF_OK : tf_no_memory(err);
}

static tf_status get_request(const task_params *par, request *r, tf_error *err)
{
    static const run_naming naming = {"_cn", true};
    tf_status status = run_parameters_get(par, "tfcontinuum", &r->parameters, err);

    if (status == TF_OK)
        status = run_files_get(par, &naming, &r->files, err);
    if (status == TF_OK)
        status = run_files_check_distinct(&r->files, "errimage",
                                          r->parameters.settings.read.errimage, false, err);
    if (status == TF_OK)
        status = run_display_get(par, &r->files, r->parameters.clobber, &r->display, err);
    for (int echelle = 0; status == TF_OK && echelle < 2; echelle++)
        status = describe_run(par, echelle, &r->history[echelle], err);
    return status;
}

int tfcontinuum_run(task_params *par)
{
    request r = {0};
    tf_error err;
    const tf_status status = get_request(par, &r, &err);
    const batch_task task = {&r, prepare, begin, add, finish, close_file, r.display.most, NULL};
    const int outcome = status == TF_OK ? batch_run(par, &r.parameters, &r.files, &task)
                                        : run_exit_status(status, &err);

    free(r.history[0]);
    free(r.history[1]);
    free(r.display.plotfile);
    run_files_free(&r.files);
    run_parameters_free(&r.parameters);
    return outcome;
}
