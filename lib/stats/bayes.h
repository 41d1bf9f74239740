/* The Bayesian fit, beyond what trendfilt.h exports. */
#ifndef TF_STATS_BAYES_H
#define TF_STATS_BAYES_H

#include "bayes/variances.h"
#include "stats/work.h"

/* tf_bayes_fit for a series whose noise is like that of others, which showed this correlation at
 * lags 1 and 2. Zeros say nothing. */
tf_status tf_bayes_fit_sharing(tf_work *work, const tf_data *data, const tf_options *options,
                               const double correlation[2], tf_result *result, tf_posterior **kept,
                               tf_error *err);

/* The posterior of a stored fit, whose curve is the stored one.
 *
 * It is made from the stored variances. If there are none, as in results of release 1.1.0, or if
 * they do not give that curve, they are estimated again, and the posterior is moved to the stored
 * curve and scaled to the stored band.
 *
 * Given:    stored     its curve, state, df and scatter, and any lower and upper
 *           variances  zeroed if there are none
 * Returned: posterior  NULL on failure
 * Status:   TF_EDATA if the curve is plainly no fit to these data; as tf_bayes_fit
 */
tf_status tf_bayes_restore(tf_work *work, const tf_data *data, const tf_options *options,
                           const tf_result *stored, const tf_variances *variances,
                           tf_posterior **posterior, tf_error *err);

/* The stages that the two share: a sample without the points that `state` rejects, unless it is
 * NULL; and the posterior and fit without those that the run's result does. */
tf_status tf_bayes_run_prepare(const tf_run *run, const unsigned char *state, tf_sample *sample,
                               tf_error *err);
tf_status tf_bayes_run_fit(tf_run *run, tf_posterior *posterior, tf_error *err);

#endif
