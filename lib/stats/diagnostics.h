/* Diagnostics of a finished fit: its reduced chi-squared, and warnings for the user. */
#ifndef TF_STATS_DIAGNOSTICS_H
#define TF_STATS_DIAGNOSTICS_H

#include "stats/work.h"

/* For either method: TF_ESOLVE if the fit is not finite at a point that it used. */
tf_status tf_diagnose_overflow(const tf_run *run, tf_error *err);

/* For either method: sets the result's chi2red, and warns of a period, gap or break that seems to
 * be in the wrong unit, and of a fit whose sum or level is not the data's. */
void tf_diagnose_data(tf_run *run);

/* After that: warns if the reduced chi-squared is wildly off, and says whether it did. */
bool tf_diagnose_chi_squared(tf_run *run);

/* As tf_diagnose_data, and adds warnings about the workspace's estimate. If the fit leaves
 * too little in the residuals, changes an automatic wild bootstrap to a parametric one. */
tf_status tf_diagnose_fit(tf_run *run, tf_error *err);

/* Warns if the band that has just been made cannot be trusted. */
void tf_diagnose_band(tf_run *run);

/* For a Bayesian fit: sets the result's scatter and reason, and adds warnings.
 * Status:   TF_ENOMEM */
tf_status tf_bayes_report(tf_run *run, const tf_posterior *posterior, tf_error *err);

#endif
