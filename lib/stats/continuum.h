/* The trend under or over a series' features, not through them. */
#ifndef TF_STATS_CONTINUUM_H
#define TF_STATS_CONTINUUM_H

#include "trendfilt.h"

/* As in IRAF's continuum. */
typedef struct {
    double low_reject, high_reject; /* in standard deviations of the residuals; 0 rejects none */
    int niterate;                   /* the most rounds of rejection */
    double grow;                    /* points this near to a rejected one go with it */
} tf_rejection;

/* As tf_trend_fit, with features rejected; they are marked TF_POINT_REJECTED. Without gamma, df
 * or length in the options, the smoothness is one that suits a continuum. With a quantile, only
 * that is fitted and nothing is rejected. */
tf_status tf_continuum_fit(tf_work *work, const tf_data *data, const tf_options *options,
                           const tf_rejection *rejection, tf_result *result, tf_error *err);

#endif
