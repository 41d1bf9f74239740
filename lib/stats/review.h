/* Looking over a finished fit for what its user should know. */
#ifndef TF_STATS_REVIEW_H
#define TF_STATS_REVIEW_H

#include "stats/work.h"

/* Sets the result's chi2red, and adds warnings about the workspace's estimate. */
tf_status tf_review_fit(tf_run *run, tf_error *err);

/* Warns if the band that has just been made cannot be trusted. */
void tf_review_band(tf_run *run);

#endif
