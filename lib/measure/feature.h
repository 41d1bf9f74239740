/* Measuring a line, transit or outburst on a fitted curve; help/measuring.md has the definitions.
 *
 * Places and lengths are in x, or for a folded curve in phase.
 */
#ifndef TF_MEASURE_FEATURE_H
#define TF_MEASURE_FEATURE_H

#include "trendfilt.h"

typedef enum {
    TF_POSITION,
    TF_VALUE,
    TF_DEPTH,
    TF_RELDEPTH,
    TF_CENTER,
    TF_WIDTH,
    TF_INTEGRAL,
    TF_AREA,
    TF_EQWIDTH,
    TF_MEANDEPTH,
    TF_DECLINE,
    TF_DELTAMAG,
    TF_LINEFLUX,
    TF_QUANTITIES
} tf_quantity;

typedef struct {
    double low, high;       /* the range, low < high */
    double least, greatest; /* the curve is not evaluated beyond these */
    int sense;              /* 1 for the greatest y, -1 for the least */
    double magnitude; /* y's unit in mag, so that ratios are taken of the flux; 0 if y is a flux */
    double baseline;  /* NaN for the line through the curve at the ends of the range... */
    double flank;     /* ...or through its means over this length beyond each */
    double after;     /* for the decline; NaN if not wanted */

    /* The line flux is the integral of flux_factor x^flux_power times the fit less the baseline. */
    double flux_factor; /* 0 if it is not wanted */
    int flux_power;
} tf_feature;

/* Sets least and greatest from the fit, and cuts the range to them; a folded curve allows any one
 * cycle. False if nothing of the range is left. */
bool tf_feature_confine(tf_feature *feature, const tf_curve *fit);

/* 1 if the maximum is further from the baseline than the minimum, and otherwise -1. */
int tf_feature_sense(const tf_feature *feature, const tf_curve *curve);

/* Measures every quantity. Those that are undefined for this curve are NaN. */
void tf_feature_measure(const tf_feature *feature, const tf_curve *curve,
                        double quantity[TF_QUANTITIES]);

#endif
