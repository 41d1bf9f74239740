/* Searching a file for the HDUs, or the text, that hold its series. */
#ifndef TF_READ_DETECT_HDUS_H
#define TF_READ_DETECT_HDUS_H

#include "read/plan/file_plan.h"

/* Opens plan->path and fills in at least one group. The suffix and request must be set. */
tf_status tf_detect_series(tf_file_plan *plan, tf_error *err);

#endif
