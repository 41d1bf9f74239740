/* Measuring one feature of a fit of either method, with intervals that allow for what the fit may
 * have smoothed away. */
#ifndef TF_MEASURE_MEASUREMENT_H
#define TF_MEASURE_MEASUREMENT_H

#include "measure/baseline.h"
#include "measure/interval.h"
#include "measure/misfit.h"

/* Nothing here is owned. */
typedef struct {
    const tf_curve *fit;
    tf_replicates replicates; /* a posterior is used even if their count is 0 */
    const tf_ordered *points; /* their number may be 0 */
    tf_interval_kind kind;
    double level;

} tf_measurable;

/* Of brightness, in the order of the choices of `extremum`. */
typedef enum { TF_EXTREMUM_AUTO, TF_EXTREMUM_MAXIMUM, TF_EXTREMUM_MINIMUM } tf_extremum;

/* A measurement as the user asks for it. Places and lengths are in the rest frame. */
typedef struct {
    double low, high;
    tf_extremum extremum;
    double magnitude, baseline, flank, after; /* as in tf_feature */
    double stretch;                           /* the fit's x over the rest frame's */

    /* For the line flux: y's unit in erg/s/cm2/Hz, and x's in m or Hz. 0 or NaN if it is not. */
    double density, metres, hertz;

    tf_ranges continuum; /* not owned; there may be none */
    double restwave;     /* NaN or 0 for no velocity */
    bool frequency;      /* x is a frequency or an energy */
} tf_measure_request;

struct tf_measurement {
    tf_feature feature; /* in the fit's x */
    double stretch;
    bool has_continuum;
    double low, high;                    /* the range, cut to the fit, in the rest frame... */
    tf_measured estimate[TF_QUANTITIES]; /* ...as are these */
    tf_misfit misfit; /* its sigmas are 0 with a posterior, which makes up for them */
    bool faint;       /* with a posterior: the fit has no clear feature, or misses some of it */
    bool crowded;     /* a warning doubts the range's ends or its baseline */
    size_t nreplicates;
    tf_surroundings around;
    tf_error warnings; /* as lines */
};

/* Status:   TF_EARG if the request contradicts itself */
tf_status tf_measure_request_check(const tf_measure_request *request, tf_error *err);

/* Status:   TF_EARG if it is nowhere near the range, as when it is in another unit */
tf_status tf_restwave_check(double rest, double low, double high, tf_error *err);

/* Sets up a measurement. False if none of the range lies within the fit. */
bool tf_measurement_define(const tf_measure_request *request, const tf_curve *fit,
                           tf_measurement *m);

/* Then makes it, with its warnings.
 * Status:   TF_EDATA if no range of the continuum is left beside the range; TF_EARG if restwave is
 *           nowhere near what is left of the range; TF_ENOMEM */
tf_status tf_measure(const tf_measurable *what, tf_measurement *m, tf_error *err);

/* Whether the quantity was asked for, and applies to these units. */
bool tf_measurement_lists(const tf_measurement *m, tf_quantity q);

const char *tf_quantity_name(tf_quantity q);

/* Its steps. For a Bayesian fit, the shape is the fit's. The integrals are those of a fit in which
 * the range is free to hold any feature. With choose_sense, that also decides the side of a feature
 * that the fit does not show.
 *
 * Status:   TF_ENOMEM; TF_ESTOPPED */
tf_status tf_measure_posterior(const tf_measurable *what, bool choose_sense, tf_measurement *m,
                               tf_error *err);

/* Adds the warnings to a measurement that is made, and in the rest frame. */
void tf_measurement_doubt(const tf_curve *fit, tf_measurement *m);

#endif
