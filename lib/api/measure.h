/* Measuring one range of a fit, as the parameters of tfmeasure ask. */
#ifndef TF_API_MEASURE_H
#define TF_API_MEASURE_H

#include "api/fit.h"

/* Whether they ask for intervals. */
bool tf_measure_wants_intervals(const tf_settings *asked);

/* Status:   TF_EARG if they contradict each other or the range; as for all that follow, their
 * measure.continuum holds the parsed ranges. */
tf_status tf_measure_check(const tf_settings *asked, tf_range range, tf_error *err);

/* Sets up the measurement of a range in the rest frame. It needs only the fit's curve.
 *
 * Returned: overlaps  whether any of the range lies within the fit
 * Status:   TF_EARG if z or restwave is set and x is no wavelength, frequency or energy
 */
tf_status tf_measure_define(const tf_fit *fit, const tf_settings *asked, tf_range range,
                            tf_measurement *m, bool *overlaps, tf_error *err);

/* Then makes it, with intervals if they are asked for and the fit has replicates.
 * Status:   as tf_measure */
tf_status tf_measure_make(const tf_fit *fit, const tf_settings *asked, tf_measurement *m,
                          tf_error *err);

/* TF_EDATA, saying that a range misses fits that cover so much of the rest frame. */
tf_status tf_measure_missed(bool folded, tf_range range, tf_interval covered, tf_error *err);

#endif
