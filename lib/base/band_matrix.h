/* Symmetric positive definite matrices that are zero beyond `width` places from the diagonal. */
#ifndef TF_BASE_BAND_MATRIX_H
#define TF_BASE_BAND_MATRIX_H

#include <stddef.h>

typedef struct {
    size_t n, width;
    double *at; /* [n][2 width + 1] */
} tf_band_matrix;

/* Row i, which is indexed by the column. */
static inline double *tf_band_matrix_row(const tf_band_matrix *a, size_t i)
{
    return a->at + (2 * i + 1) * a->width;
}

/* Given:    a  the diagonal, and what lies to its right
 *           x  [n] a right-hand side
 * Returned: a  the band of the inverse, on both sides
 *           x  the solution
 */
void tf_band_matrix_invert(tf_band_matrix *a, double *x);

#endif
