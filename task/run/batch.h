/* Fitting every series of every file of a run, on threads.
 *
 * Threads take series in order, opening the next file when those that are open have none left. A
 * file's series reach its output in order, and files are reported in order, whatever the number
 * of threads. Only a few series for each thread are in memory at once. When there are fewer
 * series than threads, each gets several.
 */
#ifndef TF_RUN_BATCH_H
#define TF_RUN_BATCH_H

#include "api/fit.h"
#include "read/input.h"
#include "run/files.h"
#include "run/parameters.h"
#include "run/report.h"

/* One file of the run. */
typedef struct {
    size_t index; /* in the lists of run_files */
    const char *input;
    const char *output; /* NULL if the task writes no file for each input */
    tf_input *reader;
    tf_orders *orders; /* the task may set them, and then frees them */
    void *writer;      /* the task's own */
    bool skipped;      /* its output was already there */
    bool written;      /* its output is there now */
    tf_status status;  /* may be a failure even so, if the solver failed on some series */
    tf_error err;
    run_report report;
    tf_string closing; /* the task may set it: what follows "wrote OUTPUT" */
    size_t nkept;
    tf_fit *kept; /* [nkept] its first series that have fits */
} batch_file;

/* What a task does. `context` is its own. Those that take a file are called for it by one thread
 * at a time, and all but `close_file` for different files at once. */
typedef struct {
    void *context;

    /* Before the input is opened. May fail the file, or set file->skipped. */
    tf_status (*prepare)(void *context, batch_file *file, tf_error *err);
    tf_status (*begin)(void *context, batch_file *file, tf_error *err);

    /* For each series. If it has no fit, result is zeroed and failure tells why. */
    tf_status (*add)(void *context, batch_file *file, tf_fit *s, const char *failure,
                     tf_error *err);

    /* May be NULL. Puts the output in place; called if nothing failed and some series has a fit. If
     * it succeeds the reader is closed at once, and otherwise after `close_file`. */
    tf_status (*finish)(void *context, batch_file *file, tf_error *err);

    /* Last, on the main thread, in the list's order, after the file's lines were printed. It frees
     * file->writer, which may be NULL. A failure is reported and makes the run fail. */
    tf_status (*close_file)(void *context, batch_file *file, tf_error *err);

    size_t keep; /* the most fits of a file that are kept for `close_file` */

    /* May be NULL, for the terminal's. It gets `context`, and is called by one thread at a time. */
    tf_progress progress;
} batch_task;

/* Fits this run's part of the files by the settings, which `begin` may change if there is one.
 * Prints what happened to each, and sets the outputs fitgamma, fitdf and chi2red, unless it makes
 * catalogs, from the last fit. Returns the task's exit status. */
int batch_run(task_params *par, const run_parameters *parameters, const run_files *files,
              const batch_task *task);

#endif
