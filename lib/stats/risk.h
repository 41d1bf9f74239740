/* The estimated prediction error at given gammas, by SURE or by cross-validation. */
#ifndef TF_STATS_RISK_H
#define TF_STATS_RISK_H

#include "stats/work.h"

/* How many gammas can be evaluated in one call. With two, the 11 fits of ten-fold cross-validation
 * make 22 jobs, which divide evenly between two threads. */
#define TF_RISK_BATCH 2

typedef struct {
    tf_risk risk; /* in the caller's units */
    double phi;   /* the best, if it is being chosen */
    double wmse;  /* the risk under the wmse loss, in working units */
} tf_risk_estimate;

/* Stein's unbiased risk estimate, (chi2 + 2 df sigma^2) / n, all in working units. */
double tf_risk_sure(const tf_sample *sample, double chi2, double df);

bool tf_risk_sees_long_gaps(const tf_sample *sample);

/* Holds a warm start for the whole sample and for each fold. */
typedef struct tf_risk_estimator tf_risk_estimator;

/* Prepares to estimate the risk of run->estimator, by cross-validation in blocks of cvblock points,
 * or by SURE if cvblock is 0. If phi is NaN, cross-validation also chooses phi. With keep_borders,
 * the points beside long gaps are never held out. Free it even after a failure. */
tf_status tf_risk_estimator_new(tf_run *run, size_t cvblock, bool keep_borders,
                                tf_risk_estimator **self, tf_error *err);

/* False if the sample is too short for any point to be held out. */
bool tf_risk_has_folds(const tf_risk_estimator *self);

/* Fills estimates [count] for gammas [count], where count is at most TF_RISK_BATCH. */
tf_status tf_risk_evaluate(tf_risk_estimator *self, size_t count, const double *gammas,
                           tf_risk_estimate *estimates, tf_error *err);

void tf_risk_estimator_free(tf_risk_estimator *self);

#endif
