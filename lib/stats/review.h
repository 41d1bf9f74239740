/* Looking over a finished fit for what its user should know. */
#ifndef TF_STATS_REVIEW_H
#define TF_STATS_REVIEW_H

#include "stats/work.h"

/* Sets the result's chi2red, and adds warnings about the workspace's estimate. */
tf_status tf_review_fit(tf_run *run, tf_error *err);

#endif
