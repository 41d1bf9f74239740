/* The one problem that every estimator is reduced to:
 *
 *     minimise  1/2 sum of w[i] (y[i] - f[i])^2  +  lambda * sum of |jump[i]| / divisor[i]
 *
 * jump[i], for i = 1 ... n - k - 1, is the step in the k-th derivative between the polynomial
 * through points i - 1 ... i + k - 1 and that through i ... i + k. Where it is not zero there
 * is a knot, and a piece whose first point is i.
 */
#ifndef TF_SOLVE_PROBLEM_H
#define TF_SOLVE_PROBLEM_H

#include "base/array.h"
#include "base/error.h"

/* The solver reads this many values of x beyond the last point. They may be any finite numbers
 * unless the problem is periodic. */
#define TF_PADDING (TF_MAX_DEGREE + 1)

typedef struct {
    size_t n; /* at least k + 1 */
    int k;
    const double *x;       /* [n + TF_PADDING] strictly rising */
    const double *y, *w;   /* [n]; w is positive */
    const double *divisor; /* [n] positive; divides the penalty of a knot at i. NULL means 1 */
    double lambda;
    double noise;     /* standard deviation of sqrt(w) y; the unit of the solver's tolerances */
    bool warm;        /* the starting knots are nearly optimal; only speed depends on this */
    bool periodic;    /* the last k + 1 points, and the padding, repeat the first a period later */
    bool fixed_knots; /* keep the starting knots and their signs: least squares if lambda is 0 */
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

/* k!, the ratio of a polynomial's k-th derivative to its leading coefficient, for k <= 3. */
static inline double tf_factorial(int k)
{
    return k > 1 ? k * (k - 1) : 1;
}

/* False if memory ran out. */
static inline bool tf_knots_add(tf_knots *knots, size_t first, double jump)
{
    if (knots->count == knots->room &&
        !tf_array_reserve(&knots->at, &knots->room, knots->count + 1, sizeof *knots->at))
        return false;
    knots->at[knots->count++] = (tf_knot){first, jump};
    return true;
}

#endif
