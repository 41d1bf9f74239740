/* The inside of a tf_posterior, and making one. */
#ifndef TF_BAYES_POSTERIOR_H
#define TF_BAYES_POSTERIOR_H

#include "bayes/pieces.h"
#include "bayes/variances.h"

struct tf_posterior {
    tf_bayes_model model; /* with the wider variances that give the band */
    tf_cubics mean;
    tf_curve curve;             /* the mean, in the caller's units */
    tf_sample units;            /* without its arrays */
    const tf_curve *linearised; /* for freed counts, the fit about which the rate is linear */
    tf_noise_found noise;
    tf_variances variances; /* from which it was made, if they were estimated for it */
    double df;
    int nthreads;
};

/* Fits a sample.
 *
 * Returned: posterior  zeroed or in use; free it even after a failure
 * Status:   TF_ENOMEM or TF_ESTOPPED; TF_ESOLVE if the fit is not finite
 */
tf_status tf_posterior_make(const tf_sample *sample, const tf_team *team, tf_bayes_choices choices,
                            tf_posterior *posterior, tf_error *err);

/* The same from stored variances. TF_EDATA, with no message, if they cannot be this sample's. */
tf_status tf_posterior_restore(const tf_sample *sample, const tf_variances *variances,
                               tf_posterior *posterior, tf_error *err);

/* A posterior in which the range low to high, in x or for a fold in phase, is free to hold any
 * feature, whether or not the fit found one. Its pixels are joined by straight lines. It must not
 * outlive the first. Free it even after a failure.
 *
 * Given:    freedom  the amplitude of the lines there, over the noise at low frequencies
 * Status:   TF_ENOMEM */
tf_status tf_posterior_free_range(const tf_posterior *posterior, double low, double high,
                                  double freedom, tf_posterior **freed, tf_error *err);

/* Makes a curve of the posterior's pieces or of a draw's, which it may overwrite.
 * Status:   TF_ENOMEM */
tf_status tf_posterior_curve(const tf_posterior *posterior, size_t count, tf_cubic *piece,
                             tf_curve *curve, tf_error *err);

/* A view of the sample that was fitted, whose weights are the inverse variances of the noise that
 * was found. Free its w; that is NULL if memory ran out. */
tf_sample tf_posterior_reweight(const tf_posterior *posterior, const tf_sample *sample);

/* The mean and the standard deviation at any x, in the unit of y or for counts of the logarithm of
 * the rate. mean and sd are [n], and neither may be x. False if memory ran out. */
bool tf_posterior_moments(const tf_posterior *posterior, size_t n, const double *x, double *mean,
                          double *sd);

/* The band allows for the uncertainty of the variances by the delta method (Kass & Steffy 1989).
 * The wider variances shift the mean, most where there may be a feature that the fit has not
 * followed. This gives the standard deviation, with the shift's sign, that is added for a shift in
 * step i. */
double tf_shift_deviation(const tf_bayes_model *model, size_t i, bool at_node, double shift);

/* The nodes' band_scale at t, which lies in step i or beyond an end. */
double tf_band_scale(const tf_bayes_model *model, size_t i, double t);

/* tf_posterior_draw, on a team of the caller's. */
tf_status tf_posterior_draw_with(const tf_team *team, const tf_posterior *posterior, double low,
                                 double high, uint64_t seed, size_t first, size_t count,
                                 tf_curve *curves, tf_error *err);

#endif
