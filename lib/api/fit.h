/* The inside of a tf_fit: a series and what was made of it. The tasks and the functions of
 * trendfilt.h both fit through tf_fit_run. */
#ifndef TF_API_FIT_H
#define TF_API_FIT_H

#include "api/settings.h"
#include "bayes/variances.h"
#include "stats/options.h"

/* Start from a zeroed struct with its settings and series, and clear it even after a failure. */
struct tf_fit {
    tf_settings settings; /* a copy, unless the fit was made for a caller of the library */
    tf_series series;     /* it gains the warnings that are not the result's */

    tf_result result;        /* zeroed if there is no fit, and after a search */
    tf_posterior *posterior; /* of a Bayesian result */
    tf_catalog *catalog;     /* after a search */

    _Atomic(tf_ordered *) ordered; /* its points, once it has been measured */
    double *normalized;            /* for tf_fit_array */
    char *warnings;                /* for tf_fit_warnings */
};

/* Fits or searches the series by the settings' method.
 *
 * Given:    given  NULL, or the arrays that the series was taken from, whose weights are exact
 *           work   holds NULL at first; free that after the last fit. A search needs none.
 * Status:   TF_EDATA, with the reasons for masking, if no point is usable; as tf_fit_trend
 */
tf_status tf_fit_run(tf_fit *fit, const tf_data *given, tf_work **work, tf_error *err);

/* What tf_fit_run fits, which points into the series and into *memory. Free that.
 * Status:   TF_ENOMEM */
tf_status tf_fit_pose(const tf_fit *fit, const tf_data *given, tf_data *data,
                      tf_continuum_options *continuum, double **memory, tf_error *err);

/* Gives a stored fit with its samples what it had when it was made: after bayes+ the posterior,
 * whose curve replaces a thinned one, and otherwise the bootstrap's curves.
 *
 * Status:   TF_EDATA if its data no longer give its fit; as tf_fit_run
 */
tf_status tf_fit_restore(tf_fit *fit, const tf_variances *variances, tf_work **work, tf_error *err);

/* Their count is 0 if the fit has no band, or if the bootstrap's curves were not kept. */
tf_replicates tf_fit_replicates(const tf_fit *fit);

/* TF_EARG in the second case. */
tf_status tf_fit_check_replicates(const tf_fit *fit, tf_error *err);

/* A continuum's series, with or without a fit, as tf_detrend gives it.
 * Returns [3][n], from malloc: y, sigma and the errors' factor; NULL if memory ran out. */
double *tf_fit_normalize(const tf_fit *fit, tf_detrend_type type, tf_error *warnings);

/* The size of y's unit in mag, which is 1 if it has none; 0 unless y is a magnitude. */
double tf_series_magnitudes(const tf_series *series);

/* The kind that was asked for or, for auto, the one that x shows. */
tf_continuum_kind tf_series_kind(const tf_series *series, tf_continuum_kind asked);

/* Those two, unless the settings say otherwise. */
double tf_fit_magnitudes(const tf_fit *fit);
tf_continuum_kind tf_fit_kind(const tf_fit *fit);

/* Frees all but the settings. */
void tf_fit_clear(tf_fit *fit);

#endif
