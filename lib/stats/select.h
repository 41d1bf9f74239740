/* Choosing the smoothness. */
#ifndef TF_STATS_SELECT_H
#define TF_STATS_SELECT_H

#include "stats/work.h"

/* Sets run->estimator's pilot_gamma, for the adaptive penalty, by cross-validation. */
tf_status tf_select_pilot(tf_run *run, tf_error *err);

/* Sets run->estimator's gamma and phi as the result's select says, and fills in the result's
 * risk table and df. A given gamma needs no trial, and they are left alone,
 * unless the penalty is adaptive. */
tf_status tf_select_smoothness(tf_run *run, tf_error *err);

#endif
