/* Looking through a file for the HDUs, or the text, that hold its series. */
#ifndef TF_READ_SURVEY_H
#define TF_READ_SURVEY_H

#include "read/plan.h"

/* Opens plan->path and fills in at least one group. The suffix and request must be set. */
tf_status tf_survey(tf_plan *plan, tf_error *err);

#endif
