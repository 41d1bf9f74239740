#include "base/team.h"

#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/threads.h"

typedef struct {
    const tf_team *team;
    size_t nchains, njobs;
    tf_job *job;
    void *context;
    atomic_size_t next, done;
    atomic_size_t *links; /* [nchains] counts those done; NULL if no job need wait */
    atomic_size_t failed; /* the first job that has failed; njobs if none */
    pthread_mutex_t lock; /* over the failure */
    tf_status status;
    tf_error *err;
} run;

typedef struct {
    run *run;
    int member;
    pthread_t thread;
} worker;

int tf_team_size(int nthreads)
{
    return nthreads > 0 ? nthreads : tf_threads_default();
}

bool tf_progress_until_set(void *context, const char *stage, double fraction)
{
    (void)stage, (void)fraction;
    return __atomic_load_n((const sig_atomic_t *)context, __ATOMIC_RELAXED) == 0;
}

bool tf_team_report(const tf_team *team, double part)
{
    return !team->progress ||
           team->progress(team->context, team->stage, team->from + part * (team->to - team->from));
}

static void run_job(run *r, int member, size_t index)
{
    tf_error err;

    if (index > r->failed)
        return;

    tf_status status = r->job(r->context, member, index % r->nchains, index / r->nchains, &err);
    const double part = (double)++r->done / (double)r->njobs;
    if (status == TF_OK && member == 0 && !tf_team_report(r->team, part))
        status = tf_error_set(&err, TF_ESTOPPED, "stopped");
    if (status == TF_OK)
        return;
    pthread_mutex_lock(&r->lock);
    if (index < r->failed) {
        r->failed = index;
        r->status = tf_error_set(r->err, status, "%s", err.text);
    }
    pthread_mutex_unlock(&r->lock);
}

/* Each thread takes the next job in turn. The link before it was taken nchains jobs earlier, so
 * it seldom has to wait for that. */
static void *take_jobs(void *context)
{
    const worker *self = context;
    run *r = self->run;

    for (size_t index = r->next++; index < r->njobs; index = r->next++) {
        while (r->links && r->links[index % r->nchains] < index / r->nchains)
            sched_yield();
        run_job(r, self->member, index);
        if (r->links)
            r->links[index % r->nchains]++;
    }
    return NULL;
}

tf_status tf_team_run(const tf_team *team, size_t nchains, size_t nlinks, tf_job *job,
                      void *context, tf_error *err)
{
    const size_t njobs = nchains * nlinks;
    run r = {.team = team,
             .nchains = nchains,
             .njobs = njobs,
             .job = job,
             .context = context,
             .failed = njobs,
             .lock = PTHREAD_MUTEX_INITIALIZER,
             .err = err};

    const size_t size = (size_t)team->size < nchains ? (size_t)team->size : nchains;
    worker *others = size > 1 ? calloc(size - 1, sizeof *others) : NULL;
    size_t started = 0;

    /* The caller is member 0, and does the share of any thread that cannot be had. */
    r.links = others && nlinks > 1 ? calloc(nchains, sizeof *r.links) : NULL;
    for (; others && (r.links || nlinks == 1) && started + 1 < size; started++) {
        others[started] = (worker){.run = &r, .member = (int)started + 1};
        if (!tf_thread_start(&others[started].thread, take_jobs, &others[started]))
            break;
    }
    take_jobs(&(worker){.run = &r});
    while (started > 0)
        pthread_join(others[--started].thread, NULL);
    pthread_mutex_destroy(&r.lock);
    free((void *)r.links);
    free(others);
    return r.status;
}
