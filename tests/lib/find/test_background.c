/* Products with the background's inverse covariance, against the dense formulas. */
#include <stdlib.h>

#include "base/random.h"
#include "continuum/continuum.h"
#include "find/background/start.h"
#include "find/background/whiten.h"
#include "support/dense_gaussian.h"
#include "support/unit.h"

enum { N = 64, FIRST = 19, END = 32 };

static tf_background b;
static tf_four vectors[N];

/* Uneven steps and errors, and four vectors that are 0 outside FIRST to END - 1. */
static void start(double rotation, double cut)
{
    tf_random random = tf_random_stream(1, 0);
    tf_options options = tf_options_default();
    tf_continuum_options continuum = tf_continuum_options_default();
    tf_continuum_points points = {0};
    double x[N], y[N], w[N], u[N];
    const tf_data data = {N, x, y, w, NULL};

    for (int i = 0; i < N; i++) {
        x[i] = i + 0.3 * tf_random_uniform(&random);
        w[i] = 1 + tf_random_uniform(&random);
        y[i] = 20 * sin(2 * M_PI * x[i] / 13) * (rotation > 0) + tf_random_normal(&random);
        for (int k = 0; k < 4; k++)
            vectors[i].of[k] = i >= FIRST && i < END ? tf_random_normal(&random) : 0;
    }
    options.degree = TF_MAX_DEGREE;
    options.breaks = &cut;
    options.nbreaks = cut > 0;
    continuum.rotation = rotation;
    b = (tf_background){0};
    assert_true(tf_points_gather(&data, &options, &continuum, &points));
    assert_int_equal(tf_background_start(&points, &options,
                                         (tf_background_plan){.quick = rotation == 0}, &b, NULL),
                     TF_OK);
    assert_int_equal(b.n, N);
    tf_background_run(&b, b.start, NULL, u);
    tf_points_free(&points);
}

/* Checks both kinds of product against S times each vector. */
static void compare(const tf_four wanted[N], double tolerance)
{
    tf_four white[END - FIRST];
    tf_carry carry = {0};

    for (int i = FIRST; i < END; i++)
        white[i - FIRST] = vectors[i];
    tf_whiten(&b, FIRST, END - FIRST, white, &carry);

    const tf_carry beyond = tf_whiten_beyond(&b, END, &carry);
    for (int k = 0; k < 4; k++) {
        double twice[N], square = 0, sum = 0;

        for (int i = 0; i < N; i++) {
            twice[i] = vectors[i].of[k];
            square += twice[i] * wanted[i].of[k];
        }
        for (int i = 0; i < END - FIRST; i++)
            sum += white[i].of[k] * white[i].of[k];
        for (int j = 0; j < TF_STATES + b.nwaves; j++)
            sum += beyond.v[j].of[k] * carry.v[j].of[k];
        assert_true(square > 0);
        assert_near(sum, square, tolerance * square);
        tf_whiten_twice(&b, FIRST, END, twice + FIRST);
        for (int i = FIRST; i < END; i++)
            assert_near(twice[i], wanted[i].of[k], tolerance * square);
    }
    tf_background_free(&b);
}

/* With white noise R and the trend's posterior covariance P, S is (1 - P / R) / R. */
static void products_are_those_of_the_dense_inverse(void **state)
{
    static double covariance[N * N];
    dense_place places[N];
    double mean[N];
    tf_four wanted[N] = {0};

    (void)state;
    start(0, 0);
    assert_true(b.model.noise.correlation[0] == 0 && b.model.noise.correlation[1] == 0);
    for (size_t i = 0; i < N; i++)
        places[i] = (dense_place){i, 0};
    dense_posterior(&b.model, N, places, mean, covariance);
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++)
            for (int k = 0; k < 4; k++)
                wanted[i].of[k] +=
                    ((i == j) - covariance[i * N + j] / pow(b.model.node[j].sigma, 2)) *
                    vectors[j].of[k] / pow(b.model.node[i].sigma, 2);
    compare(wanted, 1e-6);
}

/* A whole run starts from the trend, so that is taken as 0. */
static void compare_with_whole_runs(void)
{
    tf_four wanted[N];

    for (int k = 0; k < 4; k++) {
        double residual[N], u[N];

        for (int i = 0; i < N; i++) {
            b.trend[i] = 0;
            residual[i] = vectors[i].of[k];
        }
        tf_background_run(&b, residual, NULL, u);
        for (int i = 0; i < N; i++)
            wanted[i].of[k] = u[i];
    }
    compare(wanted, 1e-7);
}

static void they_hold_with_correlated_noise_across_a_break(void **state)
{
    (void)state;
    start(0, 25.6);
    b.model.noise = (tf_noise_shape){{0.504, 0.16}, {0.8, 0.42, 0.2}, 0.1436};
    compare_with_whole_runs();
}

static void they_hold_with_a_rotation(void **state)
{
    (void)state;
    start(13, 0);
    assert_true(b.nwaves > 0);
    compare_with_whole_runs();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(products_are_those_of_the_dense_inverse),
        cmocka_unit_test(they_hold_with_correlated_noise_across_a_break),
        cmocka_unit_test(they_hold_with_a_rotation),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
