/* The one problem that every estimator is reduced to:
 *
 *     minimise  1/2 sum of w[i] (y[i] - f[i])^2  +  lambda * sum of |jump[i]| / slack[i]
 *
 * jump[i], for i = 1 ... n - k - 1, is the step in the k-th derivative between the polynomial
 * through points i - 1 ... i + k - 1 and that through i ... i + k. Where it is not zero there
 * is a knot, and a piece whose first point is i.
 */
#ifndef TF_SOLVE_PROBLEM_H
#define TF_SOLVE_PROBLEM_H

#include "base/array.h"
#include "trendfilt.h"

/* x is read this far beyond its last point. Any finite values do unless the problem is periodic. */
#define TF_PADDING (TF_MAX_DEGREE + 1)

typedef struct {
    size_t n; /* at least k + 1 */
    int k;
    const double *x;     /* [n + TF_PADDING] strictly rising */
    const double *y, *w; /* [n]; w is positive */
    const double *slack; /* [n] positive; NULL is 1 */
    double lambda;
    double noise;  /* the size of sqrt(w) times the noise in y, against which errors are judged */
    bool warm;     /* the knots given as a start are nearly right; only speed depends on this */
    bool periodic; /* the last k + 1 points, and the padding, repeat the first a period later */
} tf_problem;

typedef struct {
    size_t first; /* the first point of the piece that follows */
    double jump;  /* its sign counts even when it is zero */
} tf_knot;

/* In rising order. Start from {0} and free `at`. */
typedef struct {
    tf_knot *at;
    size_t count, room;
} tf_knots;

/* Both return false if memory ran out. */
bool tf_knots_copy(const tf_knots *from, tf_knots *to);
static inline bool tf_knots_add(tf_knots *knots, size_t first, double jump)
{
    if (knots->count == knots->room &&
        !tf_array_reserve(&knots->at, &knots->room, knots->count + 1, sizeof *knots->at))
        return false;
    knots->at[knots->count++] = (tf_knot){first, jump};
    return true;
}

#endif
