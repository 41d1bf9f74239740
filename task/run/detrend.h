/* What tfcontinuum does to a series before and after its trend is fitted. */
#ifndef TF_RUN_DETREND_H
#define TF_RUN_DETREND_H

#include "continuum/continuum.h"
#include "continuum/detrend.h"
#include "front/param.h"
#include "mask/transits.h"
#include "table/common/series.h"

/* tf_transits_mask, whose count and warnings are added to the series. */
void transits_mask(const tf_transits *transits, tf_series *series);

/* From the parameters low_reject, high_reject, niterate, grow, kind, features and rotation. */
tf_continuum_options continuum_options_get(const task_params *par);

/* tf_continuum_fit for a series, which supplies the rest of the continuum's options. */
tf_status continuum_fit_series(tf_work *work, const tf_series *series, const tf_options *options,
                               tf_continuum_options continuum, tf_result *result, tf_error *err);

/* tf_detrend, whose warnings are added to the series. */
void detrend(const tf_detrend_options *options, tf_series *series, const tf_result *result,
             double *y, double *sigma, double *factor);

#endif
