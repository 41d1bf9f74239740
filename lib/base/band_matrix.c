#include "base/band_matrix.h"

static size_t row_end(const tf_band_matrix *a, size_t i)
{
    return i + a->width < a->n ? i + a->width + 1 : a->n;
}

static void subtract(size_t from, size_t end, double factor, const double *restrict part,
                     double *restrict sum)
{
    for (size_t j = from; j < end; j++)
        sum[j] -= factor * part[j];
}

/* With A = U' D U and a unit diagonal in U, the inverse Z has U Z = (U' D)^-1. That is lower
 * triangular, so each row of Z follows from those below it. The multipliers of U wait to the left
 * of the diagonal until then. */
void tf_band_matrix_invert(tf_band_matrix *a, double *x)
{
    for (size_t i = 0; i < a->n; i++) {
        double *row = tf_band_matrix_row(a, i);

        for (size_t j = i + 1, end = row_end(a, i); j < end; j++) {
            double *below = tf_band_matrix_row(a, j);

            below[i] = row[j] / row[i];
            subtract(j, end, below[i], row, below);
            x[j] -= below[i] * x[i];
            row[j] = 0;
        }
    }
    for (size_t i = a->n; i-- > 0;) {
        double *row = tf_band_matrix_row(a, i);
        const size_t end = row_end(a, i);

        x[i] /= row[i];
        row[i] = 1 / row[i];
        for (size_t j = i + 1; j < end; j++) {
            const double *below = tf_band_matrix_row(a, j);

            subtract(i + 1, end, below[i], below, row);
            x[i] -= below[i] * x[j];
        }
        for (size_t j = i + 1; j < end; j++) {
            double *below = tf_band_matrix_row(a, j);

            row[i] -= below[i] * row[j];
            below[i] = row[j];
        }
    }
}
