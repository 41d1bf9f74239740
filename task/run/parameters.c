#include "run/parameters.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/file/text_file.h"
#include "base/team.h"
#include "front/console.h"
#include "front/logical.h"
#include "front/tasks.h"
#include "run/files.h"

static tf_status load_lines(const task_params *par, char **path, char **text, tf_error *err)
{
    size_t size = 0;
    tf_status status = run_file_parameter(par, "lines", path, err);

    if (status == TF_OK && access(*path, F_OK) != 0)
        status = tf_error_set(err, TF_EARG,
                              "no such file; give galaxy, quasar, star, or a file that has a rest "
                              "wavelength on each line");
    if (status == TF_OK)
        status = tf_text_file_load(*path, text, &size, err);
    if (status == TF_OK)
        status = tf_text_file_decode(text, &size, err);
    if (status == TF_OK && !**text)
        status = tf_error_set(err, TF_EARG, "it is empty; write a rest wavelength on each line");
    if (status != TF_OK)
        tf_error_prefix(err, "lines=%s: ", param_string(par, "lines"));
    return status == TF_OK || status == TF_ENOMEM ? status : TF_EARG;
}

tf_status run_parameters_read(const task_params *par, const char *task, run_parameters *p,
                              tf_error *err)
{
    tf_parameter list[TF_MAX_SETTINGS] = {{0}}, *given = list;
    char *errimage = NULL, *linelist = NULL;
    tf_status status = TF_OK;

    for (const tf_setting *which = NULL;
         status == TF_OK && (which = tf_setting_next(task, which));) {
        const char *name = which->usual.name;

        if (!param_exists(par, name))
            continue;
        *given++ = which->usual.text ? (tf_parameter){name, 0, param_string(par, name)}
                   : which->kind == TF_SETTING_FLAG
                       ? (tf_parameter){name, param_bool(par, name), NULL}
                       : (tf_parameter){name, param_real(par, name), NULL};
        if (strcmp(name, "errimage") == 0) {
            status = run_file_parameter(par, name, &errimage, err);
            given[-1].text = errimage;
        } else if (strcmp(name, "lines") == 0 && tf_lines_are_own(given[-1].text)) {
            status = load_lines(par, &p->lines_path, &linelist, err);
            *given++ = (tf_parameter){"linelist", 0, linelist};
        }
    }
    if (status == TF_OK)
        status = tf_settings_read(task, TF_BY_TASK, list, &p->settings, err);
    p->settings.fit.nthreads = tf_team_size(p->settings.fit.nthreads);
    p->clobber = param_bool(par, "clobber");
    p->verbose = param_bool(par, "verbose");
    free(errimage);
    free(linelist);
    return status;
}

tf_status run_parameters_get(const task_params *par, const char *task, run_parameters *p,
                             tf_error *err)
{
    const tf_status status = run_parameters_read(par, task, p, err);

    return status == TF_OK ? tf_settings_complete(&p->settings, err) : status;
}

void run_parameters_free(run_parameters *parameters)
{
    tf_settings_free(&parameters->settings);
    free(parameters->lines_path);
    parameters->lines_path = NULL;
}

tf_status run_file_parameter(const task_params *par, const char *name, char **path, tf_error *err)
{
    char *given = *path = logical_translate(param_string(par, name));
    bool good = given;

    if (good && tf_word_in("input reference", name)) {
        good = (*path = tf_file_name_complete(given)) != NULL;
        free(given);
    } else if (good && strcmp(name, "output") == 0) {
        good = run_complete_output(path, false);
    }
    return good ? TF_OK : tf_error_set(err, TF_ENOMEM, "no memory for the parameter %s", name);
}

int run_exit_status(tf_status status, const tf_error *err)
{
    if (status == TF_OK)
        return TASK_DONE;
    console_error("%s", err->text);
    return status == TF_EARG ? TASK_USAGE : TASK_FAILED;
}

int run_join_status(int so_far, size_t nfiles, int latest)
{
    if (latest == TASK_DONE)
        return so_far;
    return nfiles > 1 ? TASK_FAILED : latest;
}
