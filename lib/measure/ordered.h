/* The used points of a series by rising t, from which those near a range are found at once. */
#ifndef TF_MEASURE_ORDERED_H
#define TF_MEASURE_ORDERED_H

#include "base/string/ranges.h"
#include "trendfilt.h"

/* One block, for free(). */
typedef struct {
    size_t n;
    bool folded;
    double *t, *y; /* [n] t is x, or the phase */
    double *sigma; /* [n] or NULL */
    double store[];
} tf_ordered;

/* From the x, y and sigma [n] of a result's points; sigma may be NULL. NULL if memory ran out. */
tf_ordered *tf_ordered_new(const tf_result *result, size_t n, const double *x, const double *y,
                           const double *sigma);

/* The points in a range, and on each side `least` more, or `share` times their number if that is
 * more. A fold is unrolled about the range, and gives no point twice. NULL if memory ran out. */
tf_ordered *tf_ordered_near(const tf_ordered *all, tf_interval range, size_t least, double share);

#endif
