#include "front/cl.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "front/clpipe.h"
#include "front/console.h"
#include "front/directory.h"
#include "front/logical.h"
#include "front/parfile.h"
#include "front/worker.h"

/* Longer than any value that the CL holds; PyRAF's have no limit of their own. */
#define LINE_SIZE (1 << 20)

/* The most bytes of text in a statement, which the CL must hold in one line. */
#define QUOTED_SIZE 900

/* Text as a CL string. Whatever is sent is parsed as commands, so nothing may end it early. */
static void quote(const char *text, char quoted[QUOTED_SIZE])
{
    size_t length = 0;

    quoted[length++] = '"';
    for (; *text && length + 4 < QUOTED_SIZE; text++) {
        if (*text == '"' || *text == '\\')
            quoted[length++] = '\\';
        quoted[length++] = *text;
    }
    quoted[length++] = '"';
    quoted[length] = '\0';
    console_sanitize(quoted);
}

static void send_error(int status, const char *reason)
{
    char quoted[QUOTED_SIZE], statement[QUOTED_SIZE + 32];

    quote(reason, quoted);
    snprintf(statement, sizeof statement, "error (%d, %s)\n", status, quoted);
    clpipe_send(statement);
}

static void write_literal(const param_entry *entry, char literal[QUOTED_SIZE])
{
    /* The CL takes digits alone for a 32-bit integer, which a large real would overflow. */
    if (!isnan(entry->number))
        snprintf(literal, QUOTED_SIZE, "%.16e", entry->number);
    else
        snprintf(literal, QUOTED_SIZE, "%s", entry->value);
}

/* PyRAF loses results that do not come in one record with the "bye". */
static void send_results(const task_params *par)
{
    static const char bye[] = "bye\n";
    char statements[CLPIPE_RECORD], literal[QUOTED_SIZE];
    size_t used = 0;

    for (size_t i = 0; i < par->n; i++) {
        const param_entry *entry = &par->entries[i];
        const size_t room = sizeof statements - sizeof bye - used;

        if (entry_is_result(entry))
            write_literal(entry, literal);
        else if (entry->remembered && !*entry->value)
            quote("", literal);
        else
            continue;
        const size_t length =
            (size_t)snprintf(statements + used, room, "%s = %s\n", entry->field[PAR_NAME], literal);
        if (length < room)
            used += length;
    }
    memcpy(statements + used, bye, sizeof bye);
    clpipe_send(statements);
}

/* Sends statements, of which the last asks for a value. The CL prompts, follows indirections and
 * checks limits before it answers. */
static int ask(param_entry *entry, const char *name, char *line, tf_error *err)
{
    clpipe_send(line);
    if (clpipe_read(line, LINE_SIZE) != CLPIPE_LINE)
        return tf_error_set(err, TASK_FAILED, "interrupted");
    if (strlen(line) + 1 == LINE_SIZE)
        return tf_error_set(err, TASK_USAGE, "the value of %s is too long; use an @list", name);
    return entry_assign(entry, line, err) ? TASK_USAGE : TASK_DONE;
}

static int fetch_value(const char *name, param_entry *entry, char *line, tf_error *err)
{
    snprintf(line, LINE_SIZE, "=%s\n", name);
    return ask(entry, name, line, err);
}

/* An input that shows a result is read again once that is cleared, so it is INDEF unless it was
 * set. PyRAF needs both statements in one record. */
static int fetch_showing(const char *name, const char *result, task_params *par, char *line,
                         tf_error *err)
{
    snprintf(line, LINE_SIZE, "%s = INDEF\n=%s\n", result, name);
    return ask(params_find(par, name), name, line, err);
}

/* A short name has the value of its full one, unless it was set. The CL does not say which of two
 * settings is the later, so they may not differ. */
static int fetch_short_name(const char *name, const char *full, task_params *par, char *line,
                            tf_error *err)
{
    param_entry *entry = params_find(par, full);
    param_entry own = *entry, other = *entry;

    own.value = other.value = NULL;

    int status = fetch_value(full, &own, line, err);
    if (status == TASK_DONE)
        status = fetch_value(name, &other, line, err);
    if (status == TASK_DONE && strcmp(own.value, other.value) != 0 && own.number != other.number) {
        if (!param_is_default(par, full))
            status = tf_error_set(err, TASK_USAGE,
                                  "%s is short for %s, which is set to %s as well; "
                                  "give the full name, after unlearn",
                                  name, full, entry->value);
        else if (entry_assign(entry, other.value, err))
            status = TASK_USAGE;
    }
    free(own.value);
    free(other.value);
    return status;
}

/* PyRAF prompts even for p_value, unless the parameter is hidden. It is then given back its mode,
 * or it would not be learned; PyRAF wants a question after each such statement. */
static int fetch_unprompted(param_entry *entry, bool pyraf, char *line, tf_error *err)
{
    const char *name = entry->field[PAR_NAME];
    param_entry mode = {.field = {"p_mode", "s"}};

    snprintf(line, LINE_SIZE, "=%s.%s\n", name, pyraf ? "p_mode" : "p_value");

    int status = ask(pyraf ? &mode : entry, name, line, err);
    if (status == TASK_DONE && pyraf) {
        snprintf(line, LINE_SIZE, "%s.p_mode = h\n=%s\n", name, name);
        status = ask(entry, name, line, err);
    }
    if (status == TASK_DONE && pyraf) {
        snprintf(line, LINE_SIZE, "%s.p_mode = %.16s\n=mode\n", name, mode.value);
        status = ask(&mode, name, line, err);
    }
    free(mode.value);
    return status;
}

/* An optional positional parameter is asked for only along with the first, since a prompt in a
 * script would take the next line for its answer.
 *
 * As it starts a task, ecl lists the hidden parameters, such as mode, and those that were on the
 * command line. PyRAF lists none, but unlike ecl it counts named arguments in $nargs. */
static int fetch_optional(task_params *par, param_entry *entry, char *line, tf_error *err)
{
    param_entry nargs = {.field = {"$nargs", "i"}};
    char *held = NULL;

    int status = fetch_unprompted(entry, !params_find(par, "mode")->given, line, err);
    if (status == TASK_DONE)
        status = fetch_value("$nargs", &nargs, line, err);
    free(nargs.value);
    if (status != TASK_DONE || entry->given || nargs.number > (double)(entry - par->entries))
        return status;
    if (nargs.number == 0 && !par->entries[0].given) {
        held = entry->value;
        entry->value = NULL;
        status = fetch_value(entry->field[PAR_NAME], entry, line, err);
    }
    entry->remembered =
        status == TASK_DONE && *entry->value && (!held || strcmp(held, entry->value) == 0);
    free(held);
    return status;
}

static int fetch_values(const task_entry *task, task_params *par, char *line, tf_error *err)
{
    char name[32], full[32];
    int status = TASK_DONE;

    for (size_t i = 0; status == TASK_DONE && i < par->n; i++) {
        param_entry *entry = &par->entries[i];

        if (i > 0 && entry_is_positional(entry) && entry->field[PAR_DEFAULT])
            status = fetch_optional(par, entry, line, err);
        else if (entry_is_input(entry))
            status = fetch_value(entry->field[PAR_NAME], entry, line, err);
    }
    for (const char *at = task->par_text; status == TASK_DONE && (at = strstr(at, "\n#")); at++)
        if (sscanf(at, "\n# In the CL, %31s shows %31s", name, full) == 2)
            status = fetch_showing(name, full, par, line, err);
        else if (sscanf(at, "\n# In the CL, %31s is short for %31s", name, full) == 2 &&
                 entry_is_input(params_find(par, full)))
            status = fetch_short_name(name, full, par, line, err);
    return status;
}

static bool continues(const char *line)
{
    return *line && line[strlen(line) - 1] == '\\';
}

static int run_task(char *line, task_preamble *preamble, task_params *par, tf_error *err)
{
    char name[64];

    /* A '$' asks for timing; redirections and the values of parameters may follow the name. */
    snprintf(name, sizeof name, "%.63s", line + strspn(line, "$ "));
    name[strcspn(name, " <>\\")] = '\0';

    const task_entry *task = task_find(name);
    const tf_status defined = task
                                  ? params_define(task->par_text, task->name, par, err)
                                  : tf_error_set(err, TF_EARG, "this program has no task %s", name);
    while (continues(line)) {
        if (clpipe_read(line, LINE_SIZE) != CLPIPE_LINE)
            return tf_error_set(err, TASK_FAILED, "interrupted");
        snprintf(name, sizeof name, "%.*s", (int)strcspn(line, "="), line);

        param_entry *entry = params_find(par, name);
        if (entry && (entry_is_positional(entry) || !entry_is_input(entry)))
            entry->given = true;
    }
    if (defined != TF_OK || directory_check(err))
        return TASK_FAILED;

    const int status = fetch_values(task, par, line, err);
    return status == TASK_DONE ? worker_run(task, preamble, par, err) : status;
}

static void answer_run(char *line, task_preamble *preamble)
{
    task_params par = {0};
    tf_error err;
    const int status = run_task(line, preamble, &par, &err);

    if (status == TASK_DONE)
        send_results(&par);
    else
        send_error(status, err.text);
    params_free(&par);
}

static void define_variable(char *definition)
{
    char *value = strchr(definition, '=');

    if (!value)
        return;
    *value++ = '\0';
    const size_t length = strlen(value);
    if (length >= 2 && value[0] == '"' && value[length - 1] == '"') {
        value[length - 1] = '\0';
        value++;
    }
    logical_define(definition, value);
}

int cl_serve(task_preamble *preamble)
{
    static char line[LINE_SIZE];

    if (isatty(STDIN_FILENO) || !clpipe_open()) {
        console_error("-c is for IRAF's CL; --help shows how to run from a shell");
        return TASK_USAGE;
    }
    directory_start();
    for (;;) {
        const clpipe_event event = clpipe_read(line, sizeof line);

        if (event == CLPIPE_INTERRUPTED)
            continue;
        if (event == CLPIPE_CLOSED || strcmp(line, "bye") == 0)
            return TASK_DONE;
        if (strncmp(line, "set ", 4) == 0)
            define_variable(line + 4);
        else if (strncmp(line, "chdir ", 6) == 0)
            directory_change(line + 6);
        else if (line[0] && strcmp(line, "_go_") != 0)
            answer_run(line, preamble);
    }
}
