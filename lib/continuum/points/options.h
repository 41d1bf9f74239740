/* The options that a continuum has beside those of a fit. */
#ifndef TF_CONTINUUM_OPTIONS_H
#define TF_CONTINUUM_OPTIONS_H

#include <stdbool.h>

#include "continuum/points/known.h"

/* These two are in the order of the choices of their parameters. */
typedef enum {
    TF_CONTINUUM_AUTO,
    TF_CONTINUUM_SPECTRUM,
    TF_CONTINUUM_LIGHT_CURVE
} tf_continuum_kind;

typedef enum {
    TF_FEATURES_AUTO,
    TF_FEATURES_ABSORPTION,
    TF_FEATURES_EMISSION,
    TF_FEATURES_BOTH
} tf_continuum_features;

#define TF_KIND_WORDS "auto spectrum lightcurve"
#define TF_FEATURES_WORDS "auto absorption emission both"
#define TF_LOW_REJECT 2.5
#define TF_HIGH_REJECT 3.0

/* The defaults are in brackets. Low and high, and a quantile, are in brightness. */
typedef struct {
    double low_reject, high_reject; /* [2.5, 3] in standard deviations; 0 rejects none */
    int niterate;                   /* [10] the maximum number of rounds of rejection */
    double grow;                    /* [1] neighbours within this many points are rejected too */
    bool magnitudes;                /* [false] a larger y is fainter */
    tf_continuum_kind kind;         /* [auto] */
    tf_continuum_features features; /* [auto] */
    double rotation;                /* [NaN] the period of the trend; 0 is none, and NaN finds it */
    const unsigned char *left_out;  /* [NULL] [n] not 0 at good points that are not to be fitted */
    const tf_known_trend *known;    /* [NULL] the automatic trend, from neighbouring orders */
} tf_continuum_options;

#endif
