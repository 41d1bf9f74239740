#include "run/batch.h"

#include <pthread.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "base/array.h"
#include "front/console.h"
#include "front/tasks.h"

/* How many series and files each thread may be ahead of the slowest. */
enum { LEAD = 4 };

typedef struct item {
    size_t index;
    tf_fit made;
    tf_status status;
    bool fatal; /* the failure is the file's, not only the series' */
    tf_error err;
    struct item *next;
} item;

typedef struct {
    batch_file file;
    enum { JOB_OPENING, JOB_OPEN, JOB_DONE } stage;
    size_t count, taken, added; /* series; count is cut to taken when the file fails */
    bool reading, adding;       /* a thread has the reader; the writer */
    item *ready;                /* fitted and not yet added, by index */
    double share;               /* of the file, that one series stands for */
    size_t room;                /* of file.kept */
    size_t nunsolved;
    tf_status first_failure;
} job;

typedef struct {
    const run_parameters *parameters;
    const run_files *files;
    const batch_task *task;
    size_t nthreads, window;

    /* The lock guards what follows, and each job's stage, counts, flags and ready list. Steps are
     * called with it held, and release it while they work. */
    pthread_mutex_t lock;
    pthread_cond_t work, done;
    job *jobs; /* file i has jobs[i % window] */
    size_t opened, closed, nskipped;
    size_t nitems, nfitting;
    double progress; /* in files */
} batch;

static job *job_of(const batch *b, size_t file)
{
    return &b->jobs[file % b->window];
}

static void advance(batch *b, double files)
{
    b->progress += files;
    if (b->parameters->verbose && b->nskipped < b->files->count)
        (b->task->progress ? b->task->progress : console_show_progress)(
            b->task->context, "fitting", b->progress / (double)(b->files->count - b->nskipped));
}

static void end_job(batch *b, job *j)
{
    j->stage = JOB_DONE;
    pthread_cond_signal(&b->done);
    pthread_cond_broadcast(&b->work);
}

static tf_status open_file(const batch *b, batch_file *file)
{
    const batch_task *task = b->task;
    tf_status status = task->prepare(task->context, file, &file->err);

    if (status != TF_OK || file->skipped)
        return status;
    status = tf_input_open(file->input, &b->parameters->settings.read, &file->reader, &file->err);
    return status == TF_OK ? task->begin(task->context, file, &file->err) : status;
}

static void step_open(batch *b)
{
    const size_t index = b->files->first + b->opened;
    job *j = job_of(b, b->opened++);

    *j = (job){.file = {.index = index,
                        .input = b->files->inputs.name[index],
                        .output = b->files->outputs.count ? b->files->outputs.name[index] : NULL}};
    pthread_mutex_unlock(&b->lock);
    j->file.status = open_file(b, &j->file);
    pthread_mutex_lock(&b->lock);
    if (j->file.status != TF_OK || j->file.skipped) {
        j->file.written = j->file.skipped;
        b->nskipped++;
        end_job(b, j);
        return;
    }
    j->count = tf_input_describe(j->file.reader)->count;
    j->share = 1 / (double)j->count;
    j->stage = JOB_OPEN;
    pthread_cond_broadcast(&b->work);
}

static tf_status finish_file(const batch *b, job *j)
{
    batch_file *file = &j->file;
    const run_report *report = &file->report;

    if (report->nfitted == 0)
        return tf_error_set(&file->err, j->first_failure, "%s: %s%s", file->input,
                            report->nseries > 1 ? "no series could be fitted; the first: " : "",
                            report->failures.item[0].line.text);

    tf_status status =
        b->task->finish ? b->task->finish(b->task->context, file, &file->err) : TF_OK;
    file->written = status == TF_OK;
    if (status == TF_OK && j->nunsolved > 0)
        return tf_error_set(
            &file->err, TF_ESOLVE, "%s: the solver failed on %zu of %zu series; the rest are in %s",
            file->input, j->nunsolved, report->nseries, file->output ? file->output : "the output");
    return status;
}

static tf_status add_item(const batch *b, job *j, item *it)
{
    batch_file *file = &j->file;
    const char *failure = it->status == TF_OK ? NULL : it->err.text;

    if (it->fatal)
        return tf_error_set(&file->err, it->status, "%s", it->err.text);
    if (j->first_failure == TF_OK)
        j->first_failure = it->status;
    j->nunsolved += it->status == TF_ESOLVE;

    tf_fit *s = &it->made;
    tf_status status = b->task->add(b->task->context, file, s, failure, &file->err);
    report_add(&file->report, s, failure);
    if (status != TF_OK || failure || file->nkept == b->task->keep)
        return status;
    if (!tf_array_reserve(&file->kept, &j->room, file->nkept + 1, sizeof *s))
        return tf_error_set(&file->err, TF_ENOMEM, "%s: no memory to show it", file->input);
    file->kept[file->nkept++] = *s;
    *s = (tf_fit){0};
    return status;
}

static void close_job(batch *b, job *j)
{
    pthread_mutex_unlock(&b->lock);
    if (j->file.status == TF_OK)
        j->file.status = finish_file(b, j);
    if (j->file.written) {
        tf_input_close(j->file.reader);
        j->file.reader = NULL;
    }
    pthread_mutex_lock(&b->lock);
    end_job(b, j);
}

/* Adds the series that are next in order, unless another thread is doing so. */
static void step_add(batch *b, job *j)
{
    if (j->adding)
        return;
    j->adding = true;
    while (j->ready && j->ready->index == j->added) {
        item *it = j->ready;
        j->ready = it->next;
        pthread_mutex_unlock(&b->lock);
        if (j->file.status == TF_OK)
            j->file.status = add_item(b, j, it);
        tf_fit_clear(&it->made);
        free(it);
        pthread_mutex_lock(&b->lock);
        j->added++;
        b->nitems--;
        advance(b, j->share * (double)(j->file.status == TF_OK ? 1 : 1 + j->count - j->taken));
        if (j->file.status != TF_OK)
            j->count = j->taken;
        pthread_cond_broadcast(&b->work);
    }
    if (j->added == j->count)
        close_job(b, j);
    else
        j->adding = false;
}

/* Shares the threads among the series that are left, counting one for a file not yet open. */
static tf_options options_for_next(const batch *b)
{
    tf_options options = b->parameters->settings.fit;
    size_t left = b->nfitting + b->files->count - b->opened;

    for (size_t i = b->closed; i < b->opened; i++) {
        const job *j = job_of(b, i);
        left += j->stage == JOB_OPENING ? 1 : j->count - j->taken;
    }
    options.nthreads = left > 0 && left < b->nthreads ? (int)(b->nthreads / left) : 1;
    if (b->parameters->verbose && b->files->count == 1 && b->jobs[0].count == 1)
        options.progress = console_show_progress;
    return options;
}

static void fit_item(const job *j, tf_work **work, item *it)
{
    tf_series *series = &it->made.series;

    if (it->status != TF_OK) {
        it->fatal = it->status != TF_EDATA || j->share == 1;
        *series = (tf_series){.number = series->number, .arrays = series->arrays};
        return;
    }
    it->status = tf_fit_run(&it->made, NULL, work, &it->err);
    it->fatal = it->status == TF_ENOMEM;
    if (it->fatal)
        tf_error_prefix(&it->err, "%s: ", j->file.input);
}

static void step_fit(batch *b, job *j, item *it, tf_work **work)
{
    it->made.settings = b->parameters->settings;
    it->made.settings.fit = options_for_next(b);
    it->index = j->taken++;
    it->made.settings.shared = tf_orders_trend(j->file.orders, it->index);
    j->reading = true;
    b->nitems++;
    b->nfitting++;
    pthread_mutex_unlock(&b->lock);
    it->status = tf_input_read(j->file.reader, it->index, &it->made.series, &it->err);
    pthread_mutex_lock(&b->lock);
    j->reading = false;
    pthread_cond_broadcast(&b->work);
    pthread_mutex_unlock(&b->lock);
    fit_item(j, work, it);
    pthread_mutex_lock(&b->lock);
    b->nfitting--;

    item **place = &j->ready;
    while (*place && (*place)->index < it->index)
        place = &(*place)->next;
    it->next = *place;
    *place = it;
    step_add(b, j);
}

static job *job_to_read(const batch *b)
{
    for (size_t i = b->closed; i < b->opened; i++) {
        job *j = job_of(b, i);
        if (j->stage == JOB_OPEN && !j->reading && j->taken < j->count)
            return j;
    }
    return NULL;
}

/* If there is no memory for another series, the file fails once those in progress are done. */
static void step_give_up(batch *b, job *j)
{
    if (j->added < j->taken || j->adding) {
        pthread_cond_wait(&b->work, &b->lock);
        return;
    }
    j->file.status = tf_error_set(&j->file.err, TF_ENOMEM, "%s: no memory", j->file.input);
    j->count = j->taken;
    step_add(b, j);
}

static void *work_through(void *context)
{
    batch *b = context;
    tf_work *work = NULL;

    pthread_mutex_lock(&b->lock);
    while (b->closed < b->files->count) {
        const bool room = b->nitems < b->window;
        job *j = room ? job_to_read(b) : NULL;
        item *it = j ? calloc(1, sizeof *it) : NULL;
        if (it)
            step_fit(b, j, it, &work);
        else if (j)
            step_give_up(b, j);
        else if (room && b->opened < b->files->count && b->opened < b->closed + b->window)
            step_open(b);
        else
            pthread_cond_wait(&b->work, &b->lock);
    }
    pthread_mutex_unlock(&b->lock);
    tf_work_free(work);
    return NULL;
}

/* Returns the file's exit status. */
static int close_file(const batch *b, task_params *par, batch_file *file)
{
    const bool verbose = b->parameters->verbose;
    tf_error err;

    if (file->written && !file->skipped) {
        report_print(&file->report, file->input, verbose);
        if (file->report.ncatalogs == 0) {
            param_set_real(par, "fitgamma", file->report.last.gamma);
            param_set_real(par, "fitdf", file->report.last.df);
            param_set_real(par, "chi2red", file->report.last.chi2red);
        }
        if (verbose && file->output)
            console_print("  wrote %s%s", file->output, file->closing.text);
    }

    const int status = run_exit_status(file->status, &file->err);
    tf_status after = b->task->close_file(b->task->context, file, &err);
    while (file->nkept > 0)
        tf_fit_clear(&file->kept[--file->nkept]);
    free(file->kept);
    tf_input_close(file->reader);
    return run_exit_status(after, &err) != TASK_DONE ? TASK_FAILED : status;
}

static int close_all_files(batch *b, task_params *par)
{
    const size_t count = b->files->count;
    size_t nfailed = 0, nskipped = 0;
    int status = TASK_DONE;

    for (size_t i = 0; i < count; i++) {
        job *j = job_of(b, i);
        pthread_mutex_lock(&b->lock);
        while (b->opened <= i || j->stage != JOB_DONE)
            pthread_cond_wait(&b->done, &b->lock);
        pthread_mutex_unlock(&b->lock);

        const int outcome = close_file(b, par, &j->file);
        nskipped += j->file.skipped;
        nfailed += outcome != TASK_DONE;
        status = run_join_status(status, count, outcome);

        pthread_mutex_lock(&b->lock);
        b->closed++;
        pthread_cond_broadcast(&b->work);
        pthread_mutex_unlock(&b->lock);
    }
    if (b->parameters->verbose && (count != 1 || nskipped > 0))
        console_print("%zu files: %zu done, %zu skipped as finished, %zu failed", count,
                      count - nskipped - nfailed, nskipped, nfailed);
    return status;
}

/* Each file in progress holds several descriptors, and a large node has many in progress. */
static void allow_more_files(void)
{
    struct rlimit limit;

    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        (void)setrlimit(RLIMIT_NOFILE, &limit);
    }
}

int batch_run(task_params *par, const run_parameters *parameters, const run_files *files,
              const batch_task *task)
{
    const size_t nthreads = (size_t)parameters->settings.fit.nthreads;
    const bool together = tf_input_is_reentrant();
    batch b = {parameters,
               files,
               task,
               nthreads,
               together ? LEAD * nthreads : 1,
               PTHREAD_MUTEX_INITIALIZER,
               PTHREAD_COND_INITIALIZER,
               PTHREAD_COND_INITIALIZER,
               .jobs = calloc(LEAD * nthreads, sizeof(job))};
    pthread_t *threads = calloc(nthreads, sizeof *threads);
    size_t started = 0;
    int status = TASK_FAILED;

    if (nthreads > 8)
        allow_more_files();
    while (b.jobs && threads && started < (together ? nthreads : 1) &&
           pthread_create(&threads[started], NULL, work_through, &b) == 0)
        started++;
    if (started > 0)
        status = close_all_files(&b, par);
    else
        console_error("cannot start a thread; check the limits on memory and processes");
    while (started > 0)
        pthread_join(threads[--started], NULL);
    free(threads);
    free(b.jobs);
    return status;
}
