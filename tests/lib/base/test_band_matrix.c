/* The band of an inverse against Gauss-Jordan elimination. */
#include "base/band_matrix.h"
#include "base/linear.h"
#include "base/random.h"
#include "support/unit.h"

enum { N = 12, COLUMNS = 2 * N + 1 };

static void try_width(size_t width)
{
    tf_random random = tf_random_stream(1, width);
    double dense[N][COLUMNS] = {{0}}, store[N * COLUMNS] = {0}, x[N];
    tf_band_matrix a = {N, width, store};

    for (size_t i = 0; i < N; i++) {
        for (size_t j = i; j < N && j <= i + width; j++)
            dense[i][j] = dense[j][i] = tf_band_matrix_row(&a, i)[j] =
                tf_random_normal(&random) + (i == j ? 2 * N : 0);
        dense[i][N + i] = 1;
        dense[i][COLUMNS - 1] = x[i] = tf_random_normal(&random);
    }
    tf_linear_solve(N, COLUMNS, *dense);
    tf_band_matrix_invert(&a, x);
    for (size_t i = 0; i < N; i++) {
        assert_near(x[i], dense[i][COLUMNS - 1], 1e-14); /* rounding */
        for (size_t j = i > width ? i - width : 0; j < N && j <= i + width; j++)
            assert_near(tf_band_matrix_row(&a, i)[j], dense[i][N + j], 1e-14);
    }
}

static void the_band_is_that_of_the_inverse(void **state)
{
    (void)state;
    for (size_t width = 0; width <= N; width++)
        try_width(width);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_band_is_that_of_the_inverse)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
