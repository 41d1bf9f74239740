#include "front/shell.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "front/arguments.h"
#include "front/console.h"
#include "front/pfiles.h"
#include "front/signals.h"
#include "front/usage.h"

static bool may_ask(const task_params *par)
{
    const param_entry *mode = params_find(par, "mode");

    if (mode && mode->value && strchr(mode->value, 'h'))
        return false;
    return isatty(STDIN_FILENO) && isatty(STDERR_FILENO);
}

/* Asks until the answer is valid, or the input ends. */
static void ask(param_entry *entry)
{
    char *line = NULL;
    size_t size = 0;
    tf_error err;

    while (!entry->value) {
        fprintf(stderr, "%s: ", entry->field[entry->field[PAR_PROMPT] ? PAR_PROMPT : PAR_NAME]);
        if (getline(&line, &size, stdin) < 0) {
            fputc('\n', stderr);
            break;
        }
        size_t length = strlen(line);
        while (length > 0 && strchr(" \t\r\n", line[length - 1]))
            line[--length] = '\0';
        if (length > 0 && entry_assign(entry, line + strspn(line, " \t"), &err))
            console_error("%s", err.text);
    }
    free(line);
}

static tf_status fill_missing(task_params *par, tf_error *err)
{
    for (size_t i = 0; i < par->n; i++) {
        param_entry *entry = &par->entries[i];

        if (!entry->value && may_ask(par))
            ask(entry);
        if (!entry->value)
            return tf_error_set(err, TF_EARG, "no value for %s; --help shows how to give it",
                                entry->field[PAR_NAME]);
    }
    return TF_OK;
}

static tf_status load_defaults(const task_entry *task, const shell_requests *requests,
                               task_params *par, tf_error *err)
{
    char path[PATH_MAX];

    if (!requests->parfile)
        return pfiles_find(task->name, path) ? pfiles_load(path, par, err) : TF_OK;
    if (requests->learn && access(requests->parfile, F_OK) != 0)
        return TF_OK;
    return pfiles_load(requests->parfile, par, err);
}

/* Files named by position are not learned: a shell run does not ask about them, so the next run
 * would write over this one's output. */
static tf_status learn(const char *path, task_params *par, tf_error *err)
{
    for (size_t i = 0; i < par->n; i++) {
        param_entry *entry = &par->entries[i];

        if (!entry_is_positional(entry))
            continue;
        free(entry->value);
        entry->value = NULL;
        if (entry->field[PAR_DEFAULT] && entry_assign(entry, entry->field[PAR_DEFAULT], err))
            return TF_ENOMEM;
    }
    return pfiles_save(path, par, err);
}

static int fail(int status, const tf_error *err)
{
    console_error("%s", err->text);
    return status;
}

static int run_task(const task_entry *task, const shell_requests *requests, task_params *par)
{
    char place[PATH_MAX];
    tf_error err;

    if (requests->learn && !requests->parfile && !pfiles_learning_place(task->name, place)) {
        console_error("--learn has nowhere to save; give parfile=, or set PFILES to a folder");
        return TASK_USAGE;
    }
    if (fill_missing(par, &err))
        return fail(TASK_USAGE, &err);
    const int status = task->run(par);
    if (status == TASK_DONE && requests->learn &&
        learn(requests->parfile ? requests->parfile : place, par, &err))
        return fail(TASK_FAILED, &err);
    return status;
}

static int run_command(const task_entry *task, char *const *words, task_params *par)
{
    shell_requests requests;
    tf_error err;

    if (params_define(task->par_text, task->name, par, &err))
        return fail(TASK_FAILED, &err);
    if (arguments_read(words, par, &requests, &err))
        return fail(TASK_USAGE, &err);
    if (requests.help)
        usage_print(task, par);
    else if (requests.version)
        console_print("%s %s", task->name, TF_VERSION);
    else if (load_defaults(task, &requests, par, &err))
        return fail(TASK_USAGE, &err);
    else if (requests.print)
        params_write(par, stdout);
    else
        return run_task(task, &requests, par);
    return TASK_DONE;
}

int shell_run(const task_entry *task, char *const *words)
{
    task_params par = {0};

    console_open(task->name, words, NULL);
    signals_install();
    int status = run_command(task, words, &par);
    if (!console_close() && status == TASK_DONE) {
        console_error("cannot write to standard output");
        status = TASK_FAILED;
    }
    params_free(&par);
    return status;
}
