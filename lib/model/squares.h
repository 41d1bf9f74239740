/* Penalised least squares on a sample. Ties are merged and points without weight dropped, and
 * each segment becomes a problem for the solver; knots and pieces are then put together again. */
#ifndef TF_MODEL_SQUARES_H
#define TF_MODEL_SQUARES_H

#include "model/sample.h"
#include "solve/exact.h"

/* Values at a sample's points: its own, a fold's, a replicate's or a Newton step's. */
typedef struct {
    const double *y, *w;   /* [n]; w = 0 leaves a point out, but each segment keeps at least one */
    const double *divisor; /* [n] divides the penalty of a knot at each point; NULL means 1 */
} tf_values;

/* The warm start that one fit leaves for the next. Initialise it with {0}. */
typedef struct {
    tf_knots knots; /* indexed by the sample's points */
    double lambda;  /* at which they were found */
    tf_doubles admm;
    size_t admm_length;
} tf_start;

typedef struct {
    double lambda;    /* infinity gives polynomials, and the summary's lambda_max */
    bool fixed_knots; /* keep the start's knots and signs, and leave the start alone */
    bool warm;        /* the start is nearly right */
    bool admm;
} tf_squares_options;

typedef struct {
    double df, chi2, kkt;
    double penalty;    /* the sum of |jump| / divisor */
    double lambda_max; /* the least lambda that gives polynomials */
    bool converged;
} tf_summary;

/* A workspace. Start from {0}. */
typedef struct {
    tf_exact exact;
    tf_doubles merged, admm;
    size_t *point, point_room; /* the first point of each merged one */
    tf_knots local, found;
    tf_curve part;
} tf_squares;

/* Fits the values, beginning from `start` and updating it. The curve, in working units, is replaced
 * unless it is NULL. */
tf_status tf_squares_fit(tf_squares *squares, const tf_sample *sample, tf_values values,
                         tf_squares_options options, tf_start *start, tf_curve *curve,
                         tf_summary *summary, tf_error *err);

void tf_squares_free(tf_squares *squares);

#endif
