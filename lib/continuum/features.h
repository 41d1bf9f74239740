/* Finding the features in the residuals from a trend, and weighing how plausible they are. */
#ifndef TF_CONTINUUM_FEATURES_H
#define TF_CONTINUUM_FEATURES_H

#include "continuum/spline.h"

typedef struct {
    const tf_continuum_points *points;
    const double *z;        /* [n] residuals over the noise; positive is brighter */
    const tf_spline *trend; /* that they are from */
    double redundancy;      /* the number of points that are worth one independent point */
    double line_width;      /* a spectrum's typical FWHM in points; 0 if that is unknown */
} tf_residuals;

/* Bits of a mark. A point that has none is kept. */
enum {
    TF_MARK_LOW = 1,   /* in a run that is significantly faint as a whole */
    TF_MARK_HIGH = 2,  /* likewise bright */
    TF_MARK_OTHER = 4, /* beyond a limit by itself, or in the wing of a feature */
    TF_MARK_WHOLE = 8  /* after the start of a run whose cost holds only for all of it */
};

/* Returned: marks [n]; scratch [n] is overwritten */
void tf_features_mark(const tf_residuals *residuals, unsigned char *marks, unsigned char *scratch);

typedef struct {
    double height;
    size_t width; /* the FWHM in points */
} tf_run_peak;

/* The highest (sign 1) or lowest (-1) part of the residuals z from first to end - 1. */
tf_run_peak tf_features_peak(const double *z, size_t first, size_t end, double sign);

/* In a spectrum, sets line_width from the points' clear absorption lines. Returns whether that
 * changes their cost by enough to matter. scratch [n] is overwritten. */
bool tf_features_measure_lines(tf_residuals *residuals, double *scratch);

/* What each marked point costs, as minus a log likelihood. A kept point of pure noise costs 1/2.
 *
 * Returned: marks [n]  with TF_MARK_WHOLE added
 *           cost [n]  0 at the points that are kept; scratch [n] is overwritten
 */
void tf_features_cost(const tf_residuals *residuals, unsigned char *marks, double *cost,
                      double *scratch);

#endif
