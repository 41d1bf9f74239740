#include "run/replace/remembered.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file/origin.h"
#include "fits/file.h"
#include "front/console.h"
#include "front/logical.h"
#include "run/files.h"
#include "run/replace/keep.h"

/* False unless the file has a TFINPUT that still leads to a file. */
static bool read_input_card(const char *path, uint32_t *inputs)
{
    tf_fits *file = NULL;
    char *name = NULL, input[PATH_MAX] = "";

    if (tf_fits_open_path(path, &file, NULL) == TF_OK)
        for (int hdu = file->nhdus - 1; !name && hdu >= 0; hdu--)
            name = tf_fits_text(file, hdu, "TFINPUT");
    tf_fits_close(file);
    if (name) {
        snprintf(input, sizeof input, "%.*s", (int)tf_file_name_length(name), name);
        *inputs = tf_origin_of(name);
        free(name);
    }
    return access(input, F_OK) == 0;
}

/* Given:    inputs  the checksum of those that the file would now be made from */
static bool is_for_others(const char *path, uint32_t inputs)
{
    uint32_t made_from = 0;
    struct stat facts;

    if (stat(path, &facts) != 0 || !S_ISREG(facts.st_mode) || tf_origin_of(path) == inputs)
        return false;
    if (tf_origin_read(path, &made_from) == TF_NOTE_VALID || read_input_card(path, &made_from))
        return made_from != inputs;
    keep_in_any_case(path);
    return false;
}

/* The outputs are one for each input, or one table for all. A task may add .fits to a name. */
static bool find_clash(const tf_file_list *inputs, tf_file_list *outputs, size_t *index)
{
    const bool paired = outputs->count == inputs->count;

    for (size_t i = 0; (paired || outputs->count == 1) && i < outputs->count; i++) {
        const uint32_t sum = paired ? tf_origin_of(inputs->name[i]) : tf_origin_of_all(inputs);

        *index = i;
        if (run_complete_output(&outputs->name[i], inputs->completed) &&
            is_for_others(outputs->name[i], sum))
            return true;
    }
    return false;
}

void remembered_output_check(task_params *par)
{
    const tf_file_list_options options = {logical_translate, true, true};
    tf_file_list inputs = {0}, outputs = {0};
    tf_error err;
    size_t i = 0;

    if (param_exists(par, "output") && param_is_remembered(par, "output") &&
        run_list_parameter(par, "input", &inputs, &err) == TF_OK &&
        tf_file_list_expand(param_string(par, "output"), &options, &outputs, &err) == TF_OK &&
        find_clash(&inputs, &outputs, &i)) {
        console_warn(
            "the remembered output %s was made from another input, so output is now "
            "empty, its default; to replace that file, give both names on the command line",
            outputs.name[i]);
        param_forget(par, "output");
    }
    tf_file_list_free(&inputs);
    tf_file_list_free(&outputs);
}
