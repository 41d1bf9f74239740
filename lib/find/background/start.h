/* The background with which a search starts. */
#ifndef TF_FIND_START_H
#define TF_FIND_START_H

#include "continuum/points/points.h"
#include "find/background/background.h"

/* Without either of these, the trend is that of the continuum's model. */
typedef struct {
    double quantum;   /* one count in the caller's y, if the data are Poisson's; or 0 */
    bool quick;       /* start from a running median, and learn one smoothness */
    double bandwidth; /* over x: a trend this stiff, which is not learnt; or 0 */
} tf_background_plan;

/* Returned: b  with its trend and suspects, and nothing learnt yet; free it even after a failure
 * Status:   as tf_continuum_model_fit */
tf_status tf_background_start(const tf_continuum_points *points, const tf_options *options,
                              tf_background_plan how, tf_background *b, tf_error *err);

#endif
