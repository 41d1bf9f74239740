/* Choosing the smoothness. */
#ifndef TF_STATS_SELECT_H
#define TF_STATS_SELECT_H

#include "stats/work.h"

/* Makes the plan, sets run->estimator's gammas and phi by the method that it names, and fills in
 * the result's risk table and df. If gamma is given and the penalty is plain, no trial fit is
 * needed, and the table and df are left for the caller to fill. */
tf_status tf_select_smoothness(tf_run *run, tf_error *err);

#endif
