/* A series with a mask that says why each point is not to be fitted. */
#ifndef TF_MASK_MASKED_H
#define TF_MASK_MASKED_H

#include "base/string/ranges.h"

/* Why a point is not to be fitted. */
typedef enum {
    TF_MASK_NONE = 0,    /* usable */
    TF_MASK_X,           /* x is not finite */
    TF_MASK_Y,           /* y is not finite, null or blank */
    TF_MASK_PLACEHOLDER, /* y or its error is a placeholder such as 99.99, and is given as it is */
    TF_MASK_LIMIT,       /* y is a limit such as >14.5, and is given as NaN */
    TF_MASK_ERROR,       /* the error is not finite and positive */
    TF_MASK_FLAG,        /* quality flags */
    TF_MASK_EXPOSURE,    /* a bin that was not exposed */
    TF_MASK_SAMPLE = TF_SERIES_LEFT_OUT, /* outside `sample`, or inside `exclude` */
    TF_MASK_TINY_ERROR,                  /* the error is absurdly small beside the others */
    TF_MASK_ABSURD,                      /* y is absurdly far from its neighbours */
    TF_MASK_USEIF,                       /* it fails a condition of `useif` */
    TF_MASK_REASONS
} tf_mask;

/* Nothing here is owned. */
typedef struct {
    size_t n;
    const double *x, *y; /* [n] */
    const double *sigma; /* [n] or NULL */
    unsigned char *mask; /* [n] a tf_mask each */
    bool magnitudes;
} tf_masked;

/* The least and greatest x of the usable points. */
tf_interval tf_masked_range(const tf_masked *series);

/* Masks the usable points that are outside `sample` or inside `exclude`, and returns how many. */
size_t tf_mask_sample(const tf_masked *series, const tf_ranges *sample, const tf_ranges *exclude);

#endif
