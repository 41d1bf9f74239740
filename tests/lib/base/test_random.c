/* The generators against their distributions. Each limit is five standard errors. */
#include <stdlib.h>

#include "base/random.h"
#include "support/unit.h"

enum { DRAWS = 400000 };

static void assert_share(size_t count, double probability)
{
    assert_near((double)count, DRAWS * probability,
                5 * sqrt(DRAWS * probability * (1 - probability)) + 1);
}

static size_t count_below(const double *values, double limit)
{
    size_t count = 0;

    for (size_t i = 0; i < DRAWS; i++)
        count += values[i] <= limit;
    return count;
}

static void assert_normal(const double *values)
{
    double products = 0;

    for (int step = -16; step <= 16; step++)
        assert_share(count_below(values, step / 4.0), erfc(-step / 4.0 / M_SQRT2) / 2);
    for (size_t i = 1; i < DRAWS; i++)
        products += values[i] * values[i - 1];
    assert_near(products, 0, 5 * sqrt(DRAWS));
}

static void normals_singly_and_in_bulk(void **state)
{
    double *values = *state;
    tf_random random = tf_random_stream(1, 0);
    tf_ziggurat strips;

    tf_ziggurat_build(&strips);
    tf_random_normals(&random, &strips, DRAWS, values);
    assert_normal(values);
    for (size_t i = 0; i < DRAWS; i++)
        values[i] = tf_random_normal(&random);
    assert_normal(values);
}

static void first_draws_of_streams_are_uniform(void **state)
{
    double *values = *state;

    for (size_t i = 0; i < DRAWS; i++) {
        tf_random random = tf_random_stream(1, i);
        values[i] = (double)tf_random_below(&random, 7);
    }
    for (int k = 0; k < 7; k++)
        assert_share(count_below(values, k), (k + 1) / 7.0);
}

static void poisson_for_small_and_large_means(void **state)
{
    const double means[] = {0.02, 1, 9.5, 31, 2000};
    double *values = *state;
    tf_random random = tf_random_stream(2, 0);

    for (size_t m = 0; m < sizeof means / sizeof *means; m++) {
        const double mean = means[m];
        const int stride = 1 + (int)sqrt(mean) / 2;
        double cumulative = 0;

        for (size_t i = 0; i < DRAWS; i++)
            values[i] = tf_random_poisson(&random, mean);
        for (int k = 0; cumulative < 0.9999; k++) {
            cumulative += exp(k * log(mean) - mean - lgamma(k + 1));
            if (k % stride == 0)
                assert_share(count_below(values, k), cumulative);
        }
    }
    assert_near(tf_random_poisson(&random, -1), 0, 0);
}

static int make_values(void **state)
{
    *state = calloc(DRAWS, sizeof(double));
    return !*state;
}

static int free_values(void **state)
{
    free(*state);
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(normals_singly_and_in_bulk),
        cmocka_unit_test(first_draws_of_streams_are_uniform),
        cmocka_unit_test(poisson_for_small_and_large_means),
    };

    return cmocka_run_group_tests(tests, make_values, free_values);
}
