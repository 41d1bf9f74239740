/* The search for parts, which learns the background as it goes. */
#ifndef TF_FIND_SEARCH_H
#define TF_FIND_SEARCH_H

#include "base/team.h"
#include "find/parts/finder.h"

/* From a background that has just started.
 * Status:   TF_ENOMEM or TF_ESTOPPED, with no message */
tf_status tf_finder_search(tf_finder *f, double falsealarm, const tf_team *team);

/* Polishes the parts that are fresh, and adds others until no peak pays. The scan is then that of
 * the residual. Status as above. */
tf_status tf_finder_complete(tf_finder *f, const tf_team *team);

/* Fits the parts for the last time, against the trend and noise that are to be reported. Solve no
 * more afterwards. */
void tf_finder_finish(tf_finder *f);

#endif
