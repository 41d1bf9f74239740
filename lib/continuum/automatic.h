/* The continuum when no smoothness is given: the result, from the model of model/model.h. */
#ifndef TF_CONTINUUM_AUTOMATIC_H
#define TF_CONTINUUM_AUTOMATIC_H

#include "continuum/points/points.h"

/* Whether the options give no smoothness. */
bool tf_automatic_is_chosen(const tf_options *options);

/* Sets the points' `rejected`, and fills in the result but for its counts of points. */
tf_status tf_automatic_fit(tf_work *work, tf_continuum_points *points, const tf_options *options,
                           tf_result *result, tf_error *err);

#endif
