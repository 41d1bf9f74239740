/* The inside of a workspace, and the state that the stages of tf_trend_fit share. */
#ifndef TF_STATS_WORK_H
#define TF_STATS_WORK_H

#include "base/error.h"
#include "base/team.h"
#include "model/estimator.h"

struct tf_work {
    tf_sample sample;
    bool loaded; /* by tf_work_load */
    tf_estimate estimate;
    tf_fitter *fitters; /* one for each thread */
    size_t nfitters;
};

typedef struct {
    tf_work *work;
    const tf_data *data;
    const tf_options *options;
    tf_team team;
    tf_estimator estimator; /* as chosen so far */
    tf_result *result;      /* as filled so far */
    double correlation[2];  /* for a Bayesian fit: as in tf_bayes_choices */
} tf_run;

/* Makes sure that there is a fitter for each of nthreads threads. */
tf_status tf_work_reserve_threads(tf_work *work, int nthreads, tf_error *err);

/* Fits with infinite gamma, which gives a polynomial in each segment. Returns the summary of that
 * fit, and in *gamma the smallest value that gives the same fit. */
tf_status tf_work_fit_polynomial(tf_work *work, tf_estimator estimator, double *gamma,
                                 tf_summary *summary, tf_error *err);

/* Also zeroes the result, and forgets the series that was loaded. */
tf_run tf_run_of(tf_work *work, const tf_data *data, const tf_options *options, tf_result *result);

/* Gives the result its fit and state arrays, and marks each point as used or masked. */
tf_status tf_run_start(tf_run *run, tf_error *err);

/* Counts the points used and rejected, and sets the fit to NaN outside the curve's range. */
void tf_run_count_points(tf_run *run, const tf_curve *curve);

/* Adds a warning to the result, if it has room. */
void tf_run_warn(tf_run *run, const char *format, ...) TF_PRINTF(2, 3);

/* Warns that the fit follows the noise or misses a feature, and names bayes+ and another remedy.
 * These faults have one cause, so after the first they are added to the same warning.
 */
void tf_run_suggest_bayes(tf_run *run, const char *remedy, const char *format, ...) TF_PRINTF(3, 4);

#endif
