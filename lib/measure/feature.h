/* Measuring a line, transit or outburst on a fitted curve; help/measuring.md has the definitions.
 *
 * Places and lengths are in x, or for a folded curve in phase.
 */
#ifndef TF_MEASURE_FEATURE_H
#define TF_MEASURE_FEATURE_H

#include "base/string/ranges.h"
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
    TF_CENTROID, /* from here on, they are not output parameters of the task */
    TF_DISPERSION,
    TF_W50,
    TF_W20,
    TF_VELOCITY,
    TF_W50_CENTER,
    TF_QUANTITIES
} tf_quantity;

enum { TF_RESTS = 32 };

/* Which quantities to leave out. The integrals are those that tf_quantity_is_integral names. */
typedef enum { TF_SKIP_NONE, TF_SKIP_INTEGRALS, TF_SKIP_SHAPE } tf_skip;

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
    int flux_power;     /* 0 or -2 */

    /* If there are any, these take the flanks' place. None reaches into the range. */
    size_t nrests;
    tf_interval rest[TF_RESTS];

    double restwave; /* for the velocity; 0 if it is not wanted */
    bool frequency;  /* x falls with the redshift */
    double blur;     /* the variance in x that the curve's interpolation adds to a feature */
    tf_skip skip;
} tf_feature;

/* These are linear in the curve, or nearly, so noise that it follows does not bias them. */
bool tf_quantity_is_integral(tf_quantity q);

/* The plain flank below (side = -1) or above (1) the range. */
tf_interval tf_feature_flank(const tf_feature *feature, int side);

/* From the first to the last place that the range or its baseline takes; and that with the places
 * that the decline may need. */
tf_interval tf_feature_base(const tf_feature *feature);
tf_interval tf_feature_extent(const tf_feature *feature);

/* Sets least and greatest from the fit, and cuts the range to them; a folded curve allows any one
 * cycle. False if nothing of the range is left. */
bool tf_feature_confine(tf_feature *feature, const tf_curve *fit);

/* 1 if the maximum is further from the baseline than the minimum, and otherwise -1. */
int tf_feature_sense(const tf_feature *feature, const tf_curve *curve);

/* Measures every quantity. Those that are undefined for this curve are NaN. */
void tf_feature_measure(const tf_feature *feature, const tf_curve *curve,
                        double quantity[TF_QUANTITIES]);

#endif
