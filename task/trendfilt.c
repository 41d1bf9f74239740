/* trendfilt: fits each series, makes its band, writes the result and shows it. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/file/file_list.h"
#include "base/file/path.h"
#include "front/tasks.h"
#include "result/writer.h"
#include "run/existing.h"
#include "run/show.h"
#include "run/summary.h"
#include "trendfilt/resume.h"
#include "trendfilt/smoothed.h"

typedef struct {
    run_parameters parameters;
    run_files files;
    bool resume;
    run_display display;
    char *summary_path;
    table_output *summary; /* NULL if none was asked for, or it has failed */
} request;

/* What is written for one input. */
typedef struct {
    bool replace; /* its files may be replaced */
    tf_writer *result;
    smoothed_copy smoothed;
    bool has_model;
} output;

static const char *copy_name(const request *r, const batch_file *file)
{
    return r->files.copies.count > 0 ? r->files.copies.name[file->index] : NULL;
}

/* A result holds a copy of a FITS input, so nothing is lost if it replaces that. */
static bool is_own_input(const batch_file *file)
{
    char *path = strndup(file->input, tf_file_name_length(file->input));
    const bool own = path && tf_path_same_file(path, file->output);

    free(path);
    return own;
}

/* The copy is put in place before the result, so a run that is killed may leave it alone. */
static bool may_replace_copy(const request *r, const char *copy)
{
    return r->parameters.clobber || (r->resume && existing_is(copy, OUTPUT_SMOOTHED));
}

static tf_status prepare(void *context, batch_file *file, tf_error *err)
{
    const request *r = context;
    const char *copy = copy_name(r, file);
    const resume_state state =
        r->resume ? resume_judge(file->input, file->output, &r->parameters.settings, err)
                  : RESUME_NO_RESULT;

    if (state == RESUME_STALE && !r->parameters.clobber)
        return TF_EIO;
    file->skipped = state == RESUME_FINISHED && (!copy || access(copy, F_OK) == 0);
    if (file->skipped)
        return TF_OK;

    output *out = file->writer = calloc(1, sizeof *out);
    if (!out)
        return tf_error_set(err, TF_ENOMEM, "%s: no memory to write it", file->output);
    out->replace = r->parameters.clobber || state == RESUME_FINISHED;

    const tf_status status = is_own_input(file)
                                 ? tf_atomic_file_check(file->output, out->replace, err)
                                 : existing_check(file->output, OUTPUT_RESULT, out->replace, err);
    return status == TF_OK && copy
               ? existing_check(copy, OUTPUT_SMOOTHED, may_replace_copy(r, copy), err)
               : status;
}

static tf_status begin(void *context, batch_file *file, tf_error *err)
{
    const request *r = context;
    const tf_settings *settings = &r->parameters.settings;
    const char *copy = copy_name(r, file);
    output *out = file->writer;
    const tf_status status = tf_writer_open(
        file->output, out->replace, tf_input_describe(file->reader), settings, &out->result, err);

    return status == TF_OK && copy ? smoothed_open(&out->smoothed, file->reader, copy, file->output,
                                                   settings, may_replace_copy(r, copy), err)
                                   : status;
}

static tf_status add(void *context, batch_file *file, tf_fit *s, const char *failure, tf_error *err)
{
    output *out = file->writer;
    const tf_status status = tf_writer_add(out->result, s, failure, err);

    (void)context;
    out->has_model |= !failure && s->series.layout.y.store == TF_STORAGE_IMAGE;
    return status == TF_OK && out->smoothed.copy
               ? smoothed_add(&out->smoothed, &s->series, &s->result, err)
               : status;
}

static void say_where(const request *r, batch_file *file, const output *out)
{
    if (r->parameters.settings.knotsonly)
        tf_string_add(&file->closing, "; the fit is in TF_KNOTS, for tfeval");
    else if (out->has_model)
        tf_string_add(&file->closing, "; the fit is %s[TF_MODEL]", file->output);
    else
        tf_string_add(&file->closing, "; the fit is the column FIT of %s[TF_FIT]", file->output);
    if (copy_name(r, file))
        tf_string_add(&file->closing, ", and is in %s", copy_name(r, file));
    else if (out->has_model && !r->parameters.settings.knotsonly)
        tf_string_add(&file->closing, ", after the raw data; smoothed= writes it alone");
}

static tf_status finish(void *context, batch_file *file, tf_error *err)
{
    output *out = file->writer;
    const tf_status status =
        out->smoothed.copy ? tf_rewrite_finish(out->smoothed.copy, err) : TF_OK;

    tf_rewrite_close(out->smoothed.copy);
    out->smoothed.copy = NULL;
    say_where(context, file, out);
    return status == TF_OK ? tf_writer_finish(out->result, err) : status;
}

static tf_status show(const request *r, const batch_file *file, tf_error *err)
{
    tf_show wanted = r->display.show;

    if (!file->written || (file->skipped && !tf_show_lacks_picture(&wanted, file->output)))
        return TF_OK;
    wanted.display = wanted.display && !file->skipped;
    return tf_show_file(&wanted, file->output, err);
}

static tf_status close_file(void *context, batch_file *file, tf_error *err)
{
    request *r = context;
    output *out = file->writer;
    tf_status status = r->summary ? summary_add(r->summary, file, err) : TF_OK;

    if (out) {
        tf_rewrite_close(out->smoothed.copy);
        tf_writer_close(out->result);
        free(out);
    }
    if (status != TF_OK) {
        table_output_close(r->summary);
        r->summary = NULL;
        return status;
    }
    return show(r, file, err);
}

static tf_status get_request(const task_params *par, request *r, tf_error *err)
{
    static const run_naming naming = {"_tf", false};
    tf_settings *settings = &r->parameters.settings;
    tf_status status = run_parameters_get(par, "trendfilt", &r->parameters, err);

    if (status == TF_OK)
        status = run_files_get(par, &naming, &r->files, err);
    if (status == TF_OK)
        status = run_file_parameter(par, "summary", &r->summary_path, err);
    r->resume = param_bool(par, "resume");
    if (status == TF_OK)
        status =
            run_display_get(par, &r->files, r->parameters.clobber || r->resume, &r->display, err);

    /* Without samples there is nowhere to put a band. */
    if (settings->knotsonly && !settings->fit.ensemble && r->files.copies.count == 0)
        settings->fit.bootstrap = TF_BOOTSTRAP_NONE;
    return status;
}

static tf_status check_request(const request *r, tf_error *err)
{
    const tf_settings *settings = &r->parameters.settings;

    if (settings->fit.ensemble && settings->fit.bootstrap == TF_BOOTSTRAP_NONE)
        return tf_error_set(err, TF_EARG, "ensemble+ needs a band, and bootstrap=none");

    for (size_t i = 0; i < r->files.outputs.count; i++) {
        const char *name = r->files.outputs.name[i];

        if (tf_path_ends_in(name, ".csv .txt .png .pdf .svg"))
            return tf_error_set(
                err, TF_EARG,
                "output=%s: a result is FITS; plotfile draws a picture, and tfeval writes text",
                name);
    }

    tf_status status = run_files_check_distinct(&r->files, "summary", r->summary_path, true, err);
    if (status == TF_OK)
        status =
            run_files_check_distinct(&r->files, "errimage", settings->read.errimage, false, err);
    return status;
}

int trendfilt_run(task_params *par)
{
    request r = {0};
    const batch_task task = {&r, prepare, begin, add, finish, close_file, 0, NULL};
    tf_error err;
    tf_status status = get_request(par, &r, &err);

    if (status == TF_OK)
        status = check_request(&r, &err);
    if (status == TF_OK && *r.summary_path)
        status = summary_open(r.summary_path, r.parameters.clobber || r.resume, &r.summary, &err);

    int outcome = status == TF_OK ? batch_run(par, &r.parameters, &r.files, &task)
                                  : run_exit_status(status, &err);
    if (status == TF_OK && r.summary && table_output_finish(r.summary, NULL, &err) != TF_OK)
        outcome = run_exit_status(TF_EIO, &err);

    table_output_close(r.summary);
    free(r.summary_path);
    free(r.display.plotfile);
    run_files_free(&r.files);
    run_parameters_free(&r.parameters);
    return outcome;
}
