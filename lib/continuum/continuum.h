/* Fitting a continuum: the trend of a series once its lines or transits are left out.
 * help/continuum.md gives the method. Callers need only this header and detrend.h.
 *
 * - points/: the usable points in order, without filler zeros or segments that are too short.
 * - model/: trend, noise and features as one model. Start at model.h.
 * - automatic: with no smoothness given, the result from that model.
 * - orders/: the automatic trend of an echelle, which each order's fit is then given as `known`.
 * - clip: with a smoothness given, iterative rejection as in IRAF's continuum.
 * - extension: the trend beyond the fitted range.
 * - doubts: the warnings.
 */
#ifndef TF_CONTINUUM_CONTINUUM_H
#define TF_CONTINUUM_CONTINUUM_H

#include "continuum/points/options.h"
#include "trendfilt.h"

tf_continuum_options tf_continuum_options_default(void);

/* As tf_options_check; also TF_EARG for options that a continuum cannot have together. */
tf_status tf_continuum_check(const tf_options *options, const tf_continuum_options *continuum,
                             tf_error *err);

/* As tf_trend_fit, with features marked TF_POINT_REJECTED. If the options have no gamma, df,
 * length, select or quantile, the smoothness is one that suits a continuum, and the result's select
 * is TF_SELECT_AUTO. With a quantile nothing is rejected.
 *
 * The curve covers the points that are left out too. The result's fit is given at every finite x,
 * except at filler zeros and in segments that are too short; warnings count those. */
tf_status tf_continuum_fit(tf_work *work, const tf_data *data, const tf_options *options,
                           const tf_continuum_options *continuum, tf_result *result, tf_error *err);

#endif
