/* Fitting a continuum: the trend of a series once its lines or transits are left out.
 * help/continuum.md gives the method. Callers need only this header and detrend.h.
 *
 *     points     the usable points in order, without filler zeros or segments that are too short
 *     pilot      with no smoothness given: `search` tells the features from the trend, using
 * spline, features, edges, wings, envelope and stationary; `match` fits the trend filter clip
 * otherwise: iterative rejection, as in IRAF's continuum extension  the trend beyond the fitted
 * range doubts     the warnings
 */
#ifndef TF_CONTINUUM_CONTINUUM_H
#define TF_CONTINUUM_CONTINUUM_H

#include "trendfilt.h"

/* A spectrum's trend seldom has dips. A light curve's may be fast, and may settle after gaps. */
typedef enum {
    TF_CONTINUUM_OTHER,
    TF_CONTINUUM_SPECTRUM,
    TF_CONTINUUM_LIGHT_CURVE
} tf_continuum_kind;

/* A continuum's defaults, where they differ from a fit's. */
#define TF_CONTINUUM_DEGREE 3
#define TF_CONTINUUM_PHI 0.5

/* The defaults are in brackets. Low and high, and a quantile, are in brightness. */
typedef struct {
    double low_reject, high_reject; /* [2.5, 3] in standard deviations; 0 rejects none */
    int niterate;                   /* [10] the maximum number of rounds of rejection */
    double grow;                    /* [1] neighbours within this many points are rejected too */
    bool magnitudes;                /* [false] a larger y is fainter */
    tf_continuum_kind kind;         /* [other] */
    const unsigned char *left_out;  /* [NULL] [n] not 0 at good points that are not to be fitted */
} tf_continuum_options;

tf_continuum_options tf_continuum_options_default(void);

/* As tf_trend_fit, with features marked TF_POINT_REJECTED. If the options have no gamma, df,
 * length, select or quantile, the smoothness is one that suits a continuum, and the result's select
 * is TF_SELECT_AUTO. With a quantile nothing is rejected.
 *
 * The curve covers the points that are left out too. The result's fit is given at every finite x,
 * except at filler zeros and in segments that are too short; warnings count those. */
tf_status tf_continuum_fit(tf_work *work, const tf_data *data, const tf_options *options,
                           const tf_continuum_options *continuum, tf_result *result, tf_error *err);

#endif
