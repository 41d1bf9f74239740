/* Taking a trend out of a series. */
#ifndef TF_CONTINUUM_DETREND_H
#define TF_CONTINUUM_DETREND_H

#include "mask/masked.h"

/* In the order of the choices of `type`. */
typedef enum { TF_DETREND_FIT, TF_DETREND_RATIO, TF_DETREND_DIFFERENCE } tf_detrend_type;

typedef struct {
    tf_detrend_type type;
    double floor; /* the fraction of its median size below which a trend is near zero */
    double level; /* of the result's band, if it has one */
    bool shared;  /* the trend is an echelle's, which is not extrapolated beyond the sample */
} tf_detrend_options;

/* The values that replace a series' own; help/tfcontinuum.hlp defines them. Points that are lost
 * or extrapolated are counted in the warnings.
 *
 * Given:    result  zeroed if the series has no trend, which makes every y NaN
 * Returned: y       [n]
 *           sigma   [n] NaN where the series has no errors
 *           factor  [n] by which the errors change, whether or not the series has any
 */
void tf_detrend(const tf_detrend_options *options, const tf_masked *series, const tf_result *result,
                double *y, double *sigma, double *factor, tf_error *warnings);

#endif
