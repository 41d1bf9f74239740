/* tfcombine: makes one series of all its inputs' series. */
#include <stdlib.h>
#include <string.h>

#include "base/file/origin.h"
#include "base/file/path.h"
#include "front/console.h"
#include "front/tasks.h"
#include "read/input.h"
#include "run/existing.h"
#include "run/parameters.h"
#include "run/report.h"
#include "tfcombine/output.h"
#include "tfcombine/picture.h"

typedef struct {
    run_parameters parameters;
    run_files files; /* with no outputs */
    run_display display;
    char *output;
    bool image;
} request;

/* Without a name, the output is named after the first input. */
static tf_status get_output(const task_params *par, request *r, tf_error *err)
{
    run_files first = {.inputs = r->files.inputs};
    tf_status status = run_file_parameter(par, "output", &r->output, err);

    first.inputs.count = 1;
    if (status == TF_OK && run_is_folder(r->output)) {
        status = run_files_name_outputs(&first, r->output, &(run_naming){"_cb", false}, err);
        free(r->output);
        r->output = status == TF_OK ? strdup(first.outputs.name[0]) : NULL;
        status = status == TF_OK && !r->output ? tf_no_memory(err) : status;
        tf_file_list_free(&first.outputs);
    }
    if (status != TF_OK)
        return status;
    if (r->image && table_output_is_text(r->output))
        return tf_error_set(err, TF_EARG, "output=%s: an image is FITS; use format=table for text",
                            r->output);
    if (table_output_is_terminal(r->output))
        return TF_OK;
    status = run_files_check_distinct(&r->files, "output", r->output, true, err);
    return status == TF_OK
               ? existing_check(r->output, OUTPUT_COMBINATION, r->parameters.clobber, err)
               : status;
}

static tf_status get_request(const task_params *par, request *r, tf_error *err)
{
    tf_status status = run_parameters_read(par, "tfcombine", &r->parameters, err);
    const char *errimage = r->parameters.settings.read.errimage;

    r->image = r->parameters.settings.combine.regular =
        strcmp(param_string(par, "format"), "image") == 0;
    if (status == TF_OK)
        status = tf_settings_complete(&r->parameters.settings, err);
    if (status == TF_OK)
        status = run_files_get_inputs(par, &r->files, err);
    if (status == TF_OK)
        status = get_output(par, r, err);

    run_files files = r->files;
    files.inputs.count = 1; /* there is one picture */
    if (status == TF_OK)
        status = run_display_get(par, &files, r->parameters.clobber, &r->display, err);
    if (status == TF_OK)
        status = run_files_check_distinct(&r->files, "plotfile", r->display.plotfile, true, err);
    if (status == TF_OK &&
        (run_same_path(r->output, r->display.plotfile) || run_same_path(r->output, errimage)))
        return tf_error_set(err, TF_EARG,
                            "output=%s is also plotfile or errimage; use another name", r->output);
    return status;
}

static tf_status add_file(tf_combination *c, const char *name, bool several, run_report *report,
                          tf_error *err)
{
    tf_input *input;
    tf_series series = {0};
    tf_status status = tf_input_open(name, &c->settings.read, &input, err);
    const size_t count = status == TF_OK ? tf_input_describe(input)->count : 0;

    for (size_t i = 0; status == TF_OK && i < count; i++) {
        tf_string label = {""};

        if ((status = tf_input_read(input, i, &series, err)) != TF_OK)
            break;
        if (several || count == 1)
            tf_string_add(&label, "%s%s", name, count > 1 ? " " : "");
        if (count > 1)
            tf_string_add(&label, "series %zu", series.number);
        if (count > 1 && *series.band)
            tf_string_add(&label, " (%s)", series.band);
        series.number = several ? report->nseries + 1 : series.number;
        report_add_reading(report, &series);
        status = tf_combination_add_series(c, &series, label.text, err);
        if (status != TF_OK && !several && count > 1)
            tf_error_prefix(err, "%s: ", name);
    }
    tf_series_free(&series);
    tf_input_close(input);
    return status;
}

static void print_lines(const char *text, bool warnings)
{
    for (int length; *text; text += length + 1) {
        length = (int)strcspn(text, "\n");
        if (warnings)
            console_warn("%.*s", length, text);
        else
            console_print("  %.*s", length, text);
    }
}

static tf_status combine(const request *r, tf_combination *c, tf_error *err)
{
    const tf_file_list *inputs = &r->files.inputs;
    const table_output_target target = {r->output, COMBINED_EXTNAME, r->parameters.clobber,
                                        tf_origin_of_all(inputs)};
    const bool verbose = r->parameters.verbose && !table_output_is_terminal(r->output);
    run_report report = {.only_read = true};
    tf_string name = {""};
    tf_status status = TF_OK;

    for (size_t i = 0; status == TF_OK && i < inputs->count; i++) {
        if (verbose)
            console_progress("reading", (double)i / (double)inputs->count);
        status = add_file(c, inputs->name[i], inputs->count > 1, &report, err);
    }
    if (status != TF_OK)
        return status;
    tf_string_add(&name, "%s", inputs->name[0]);
    if (inputs->count > 1)
        tf_string_add(&name, " and %zu more", inputs->count - 1);
    report_print(&report, name.text, verbose);
    status = tf_combine(c, verbose ? console_show_progress : NULL, NULL, err);
    print_lines(verbose ? tf_combination_summary(c) : "", false);
    print_lines(tf_combination_warnings(c), true);
    if (status == TF_OK)
        status = combined_write(c, inputs, &target, r->image, err);
    if (status == TF_OK && verbose)
        console_print("  wrote %s", r->output);
    return status == TF_OK && r->display.most > 0
               ? combined_show(&r->display.show, c, r->output, err)
               : status;
}

int tfcombine_run(task_params *par)
{
    request r = {0};
    tf_combination c = {0};
    tf_error err;
    tf_status status = get_request(par, &r, &err);

    c.settings = r.parameters.settings;
    if (status == TF_OK)
        status = combine(&r, &c, &err);
    tf_combination_clear(&c);
    free(r.output);
    free(r.display.plotfile);
    run_files_free(&r.files);
    run_parameters_free(&r.parameters);
    return run_exit_status(status, &err);
}
