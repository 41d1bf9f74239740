/* What `auto` comes to for a series. */
#ifndef TF_STATS_PLAN_H
#define TF_STATS_PLAN_H

#include "stats/work.h"

/* Sets the result's select, bootstrap, scatter and reason from the options and the sample. */
void tf_plan_choose(tf_run *run);

/* The standard deviation of sqrt(w) y, in working units, that SURE and the parametric
 * bootstrap take: that of the errors if they are known, and otherwise the scatter. */
double tf_plan_sigma(const tf_sample *sample);

/* Whether the smoothness must be chosen again, in the blocks that this sets, because folds of
 * single points have followed noise that neighbours share. */
bool tf_plan_revise(tf_run *run);

#endif
