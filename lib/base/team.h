/* Running jobs on threads, with one way to fail, to report progress and to stop.
 *
 * They are POSIX threads that end with their work, so a process may fork between two fits. The
 * library does not use OpenMP, but respects it in a program that does. */
#ifndef TF_BASE_TEAM_H
#define TF_BASE_TEAM_H

#include "trendfilt.h"

typedef struct {
    int size; /* threads, at least 1 */
    tf_progress progress;
    void *context;
    const char *stage; /* for progress, as are the fractions that the next run goes between */
    double from, to;
} tf_team;

/* One link of a chain. `member`, from 0 to size - 1, is used by no other job at the time. */
typedef tf_status tf_job(void *context, int member, size_t chain, size_t link, tf_error *err);

/* nthreads, unless it is 0. That stands for what the program's OpenMP would take, if it has one: 1
 * within a parallel region. Otherwise it is OMP_NUM_THREADS, or the processors that this thread may
 * use; at most OMP_THREAD_LIMIT. */
int tf_team_size(int nthreads);

/* Reports that this part of the team's run is done. False if the caller asks to stop. */
bool tf_team_report(const tf_team *team, double part);

/* Runs nchains chains of nlinks jobs. A chain's links run in order, and chains side by side.
 * Fails as the first job to fail would on a single thread, or with TF_ESTOPPED. */
tf_status tf_team_run(const tf_team *team, size_t nchains, size_t nlinks, tf_job *job,
                      void *context, tf_error *err);

#endif
