/* Giving a series the units, medium and zero of time of another. */
#ifndef TF_API_CONVERSION_H
#define TF_API_CONVERSION_H

#include "table/common/series.h"

/* Converts x, y and sigma. What only one of the two states is taken to hold for both.
 *
 * Given:    force  a conflict between their frames is only warned of
 * Returned: series with warnings for what was assumed
 * Status:   TF_EDATA, naming both sides, if they conflict */
tf_status tf_series_convert(tf_series *series, const tf_series *first, bool force, tf_error *err);

#endif
