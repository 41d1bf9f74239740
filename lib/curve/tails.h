/* Pointwise quantiles of many curves, from the few most extreme values at each point. The
 * result does not depend on the order in which the curves come. */
#ifndef TF_CURVE_TAILS_H
#define TF_CURVE_TAILS_H

#include "base/team.h"

typedef struct {
    size_t low, high; /* how many of the least and of the greatest values decide the quantiles */
} tf_tails;

tf_tails tf_tails_for(size_t ncurves, double level);

/* Some of the curves, the derivative that is wanted, and the points at which to evaluate it. */
typedef struct {
    tf_tails tails;
    size_t ncurves;
    const tf_curve *curves;
    int derivative;
    size_t n;
    const double *t;       /* [n] in the curves' own variable; fastest in rising or falling order */
    double *lower, *upper; /* [n] returned with the last batch; lower may be t */
    double *heaps;         /* [n * (low + high)] kept between batches; NULL if there is only one */
    bool follows, precedes; /* another batch */
} tf_tails_batch;

tf_status tf_tails_add(const tf_team *team, tf_tails_batch batch, tf_error *err);

#endif
