/* The estimated prediction error at given gammas, by SURE or by cross-validation. */
#ifndef TF_STATS_RISK_H
#define TF_STATS_RISK_H

#include "stats/work.h"

/* How many gammas can be judged in one call. With two, ten folds and the whole fit share out
 * evenly among threads. */
#define TF_RISK_BATCH 2

typedef struct {
    tf_risk risk;  /* in the caller's units */
    double phi;    /* the best, if it is being chosen */
    double square; /* the risk under the wmse loss, in working units */
} tf_verdict;

/* Holds a warm start for the whole sample and for each fold. */
typedef struct tf_judge tf_judge;

/* Judges run->estimator, at gammas to be given, by cross-validation in blocks of cvblock points,
 * or by SURE if that is 0. With a NaN phi, cross-validation chooses that too. */
tf_status tf_judge_new(tf_run *run, size_t cvblock, tf_judge **judge, tf_error *err);

/* False if the sample is too short for any point to be held out. */
bool tf_judge_has_folds(const tf_judge *judge);

/* Fills verdicts [count] for gammas [count], where count is at most TF_RISK_BATCH. */
tf_status tf_judge_gammas(tf_judge *judge, size_t count, const double *gammas, tf_verdict *verdicts,
                          tf_error *err);

void tf_judge_free(tf_judge *judge);

#endif
