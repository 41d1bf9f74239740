#include "front/worker.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#include "front/clpipe.h"
#include "front/console.h"
#include "front/parfile.h"
#include "front/signals.h"

/* The child's reports are lines that start with a console_kind, or with this before name=value. */
#define REPORT_RESULT 'R'

typedef struct {
    const task_entry *task;
    task_params *par;
    char error[CONSOLE_LINE_SIZE]; /* the latest, held back since it may become the CL's error */
} relay;

static int report_fd = -1;

static void report(console_kind kind, const char *line)
{
    dprintf(report_fd, "%c%s\n", (char)kind, line);
}

_Noreturn static void work(const task_entry *task, task_preamble *preamble, task_params *par,
                           int fd)
{
    report_fd = fd;
    clpipe_leave();
#ifdef __linux__
    prctl(PR_SET_PDEATHSIG, SIGTERM);
#endif
    console_open(task->name, NULL, report);
    signals_install();
    preamble(par);
    const int status = task->run(par);
    console_close();
    for (size_t i = 0; i < par->n; i++) {
        param_entry *entry = &par->entries[i];

        if (entry_is_result(entry) || entry->remembered) {
            console_sanitize(entry->value);
            dprintf(fd, "%c%s=%.*s\n", REPORT_RESULT, entry->field[PAR_NAME], CONSOLE_LINE_SIZE / 2,
                    entry->value);
        }
    }
    exit(status);
}

static void transmit_line(const relay *state, console_kind kind, const char *line)
{
    char text[CONSOLE_LINE_SIZE + 64];

    console_format(state->task->name, kind, line, text, sizeof text);
    clpipe_transmit(kind == CONSOLE_PRINT ? CLPIPE_STDOUT : CLPIPE_STDERR, text);
}

static void release_error(relay *state)
{
    if (state->error[0])
        transmit_line(state, CONSOLE_ERROR, state->error);
    state->error[0] = '\0';
}

static void take_report(relay *state, char *line)
{
    char *equals = strchr(line, '=');

    if (line[0] == REPORT_RESULT && equals) {
        *equals = '\0';
        param_entry *entry = params_find(state->par, line + 1);
        if (entry)
            entry_assign(entry, equals + 1, NULL);
    } else if (line[0] == CONSOLE_ERROR) {
        release_error(state);
        snprintf(state->error, sizeof state->error, "%.*s", CONSOLE_LINE_SIZE - 1, line + 1);
    } else if (line[0]) {
        transmit_line(state, (console_kind)line[0], line + 1);
    }
}

/* Relays until the child has ended. False if the CL interrupts first. */
static bool relay_reports(relay *state, int fd)
{
    char buffer[2 * CONSOLE_LINE_SIZE];
    size_t used = 0;

    while (clpipe_wait(fd)) {
        const ssize_t count = read(fd, buffer + used, sizeof buffer - 1 - used);
        char *line = buffer;

        if (count <= 0)
            return true;
        used += (size_t)count;
        buffer[used] = '\0';
        for (char *end = strchr(line, '\n'); end; line = end + 1, end = strchr(line, '\n')) {
            *end = '\0';
            take_report(state, line);
        }
        used -= (size_t)(line - buffer);
        memmove(buffer, line, used);
    }
    return false;
}

static int supervise(relay *state, pid_t child, int fd, tf_error *err)
{
    const bool finished = relay_reports(state, fd);
    int how = 0;

    if (!finished)
        kill(child, SIGTERM);
    close(fd);
    waitpid(child, &how, 0);
    if (!finished)
        return tf_error_set(err, TASK_FAILED, "interrupted");
    if (WIFEXITED(how) && WEXITSTATUS(how) != TASK_DONE)
        return tf_error_set(err, WEXITSTATUS(how), "%s", state->error[0] ? state->error : "failed");
    release_error(state);
    if (WIFSIGNALED(how))
        return tf_error_set(err, TASK_FAILED, "%s died: %s", state->task->name,
                            strsignal(WTERMSIG(how)));
    return TASK_DONE;
}

int worker_run(const task_entry *task, task_preamble *preamble, task_params *par, tf_error *err)
{
    relay state = {.task = task, .par = par};
    int ends[2];

    if (pipe(ends) != 0)
        return tf_error_set(err, TASK_FAILED, "cannot make a pipe: %s", strerror(errno));
    const pid_t child = fork();
    if (child < 0) {
        tf_error_write(err, "cannot start a process: %s", strerror(errno));
        close(ends[0]);
        close(ends[1]);
        return TASK_FAILED;
    }
    close(ends[child == 0 ? 0 : 1]);
    if (child == 0)
        work(task, preamble, par, ends[1]);
    return supervise(&state, child, ends[0], err);
}
