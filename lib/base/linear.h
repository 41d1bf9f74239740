/* Small dense systems of linear equations. */
#ifndef TF_BASE_LINEAR_H
#define TF_BASE_LINEAR_H

/* A loop of i from 0 to count - 1, which the compiler writes out in full. */
// NOLINTNEXTLINE(bugprone-macro-parentheses): i is the name of a variable
#define UNROLLED(i, count) _Pragma("GCC unroll 21") for (int i = 0; i < (count); i++)

/* Solves A X = B by Gauss-Jordan elimination with partial pivoting.
 *
 * Given:    table [n][columns]  A in the first n columns, and B in the others
 * Returned: table               X in place of B; not finite if A is singular
 */
void tf_linear_solve(int n, int columns, double *table);

/* The place of element i, j in a symmetric matrix whose lower triangle is stored by rows. */
static inline int tf_pair(int i, int j)
{
    return i > j ? i * (i + 1) / 2 + j : j * (j + 1) / 2 + i;
}

/* Replaces such a matrix by its Cholesky factor. What rounding leaves of a singular one is dropped.
 */
void tf_linear_factor(int n, double *root);

/* Multiplies x [n] by the inverse of the matrix with that factor. What was dropped becomes 0. */
void tf_linear_divide(int n, const double *root, double *x);

#endif
