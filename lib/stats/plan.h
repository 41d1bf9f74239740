/* Resolving select=auto and bootstrap=auto for a series. */
#ifndef TF_STATS_PLAN_H
#define TF_STATS_PLAN_H

#include "stats/work.h"

/* Sets the result's select, bootstrap, scatter and reason from the options and the sample. */
void tf_plan_choose(tf_run *run);

/* Detects that cross-validation of single points has fitted correlated noise. If so, sets the
 * result's cvblock and returns true, and the smoothness must be chosen again. */
bool tf_plan_revise(tf_run *run);

#endif
