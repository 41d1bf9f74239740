#define _GNU_SOURCE /* NOLINT: the C library's switch for sets of processors */
#include "base/team.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"

/* As the parameter nthreads. */
enum { MAX_THREADS = 1024 };

/* From the OpenMP 4.5 interface. Each is NULL unless the program has linked OpenMP itself. */
#define IF_LINKED __attribute__((weak))
IF_LINKED int omp_get_max_threads(void);
IF_LINKED int omp_in_parallel(void);
IF_LINKED int omp_get_num_places(void);
IF_LINKED int omp_get_place_num_procs(int place);
IF_LINKED void omp_get_place_proc_ids(int place, int *ids);

/* The positive number that a variable starts with, as in OMP_NUM_THREADS=4,2. */
static long count_from(const char *variable, long fallback)
{
    const char *text = getenv(variable);
    char *end = NULL;
    const long count = text ? strtol(text, &end, 10) : 0;

    return count > 0 && strchr(", \t", *end) ? count : fallback;
}

static long count_processors(void)
{
    cpu_set_t allowed;

    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed)
                                                               : sysconf(_SC_NPROCESSORS_ONLN);
}

int tf_team_size(int nthreads)
{
    if (nthreads > 0)
        return nthreads;

    const long limit = count_from("OMP_THREAD_LIMIT", MAX_THREADS);
    long count = omp_get_max_threads ? omp_get_max_threads()
                                     : count_from("OMP_NUM_THREADS", count_processors());

    if (count < 1 || (omp_in_parallel && omp_in_parallel()))
        return 1;
    count = count < limit ? count : limit;
    return count < MAX_THREADS ? (int)count : MAX_THREADS;
}

/* With OMP_PROC_BIND or OMP_PLACES, OpenMP binds the program's first thread to one place, and new
 * threads would inherit that. Gives the processors of all the places; false if there are none. */
static bool find_places(cpu_set_t *all)
{
    const bool linked = omp_get_num_places && omp_get_place_num_procs && omp_get_place_proc_ids;
    int ids[CPU_SETSIZE];

    CPU_ZERO(all);
    for (int place = 0; linked && place < omp_get_num_places(); place++) {
        const int count = omp_get_place_num_procs(place);

        if (count > CPU_SETSIZE)
            return false;
        omp_get_place_proc_ids(place, ids);
        for (int i = 0; i < count; i++)
            CPU_SET(ids[i], all);
    }
    return CPU_COUNT(all) > 0;
}

/* False if the system refuses another thread. */
static bool start_thread(pthread_t *thread, void *(*work)(void *), void *context)
{
    pthread_attr_t attributes;
    cpu_set_t places;
    bool started = false;

    if (find_places(&places) && pthread_attr_init(&attributes) == 0) {
        started = pthread_attr_setaffinity_np(&attributes, sizeof places, &places) == 0 &&
                  pthread_create(thread, &attributes, work, context) == 0;
        pthread_attr_destroy(&attributes);
    }
    return started || pthread_create(thread, NULL, work, context) == 0;
}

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
        if (!start_thread(&others[started].thread, take_jobs, &others[started]))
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
