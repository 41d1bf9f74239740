/* Evaluating curves, and quantiles of ensembles. */
#include <stdlib.h>

#include "base/random.h"
#include "support/fitting.h"
#include "support/unit.h"

/* Between samples the fit is the polynomial through the next sample and the k before it. */
static void falling_factorial_interpolation(void **state)
{
    design d = design_paper(150, false, 1);

    (void)state;
    for (size_t k = 0; k <= TF_MAX_DEGREE; k++) {
        tf_options options = quick_options();

        options.degree = (int)k;
        options.df = 40;

        tf_result result = must_fit(&d, options);
        for (size_t i = k + 1; i < d.n; i++) {
            const double x = 0.7 * d.x[i] + 0.3 * d.x[i - 1];
            double wanted = 0;

            for (size_t a = i - k; a <= i; a++) {
                double term = result.fit[a];
                for (size_t b = i - k; b <= i; b++)
                    term *= a == b ? 1 : (x - d.x[b]) / (d.x[a] - d.x[b]);
                wanted += term;
            }
            assert_near(value_at(&result.curve, 0, x), wanted, 1e-8);
        }
        tf_result_free(&result);
    }
    design_free(&d);
}

static void derivatives_match_differences(void **state)
{
    double start[] = {-0.5, 0.1}, origin[] = {0, 0.2}, coef[] = {1, 2, -3, 4, 0.5, -1, 2, 3};

    (void)state;
    for (int kind = 0; kind < 4; kind++) {
        const tf_curve curve = {3, 2, start, origin, coef, 0.5, kind & 1 ? 2.5 : 0, 10, kind & 2};

        for (int derivative = 1; derivative <= 3; derivative++) {
            for (int side = 0; side < 2; side++) {
                const double x = side ? 0.4 : -0.2, h = 1e-5;
                const double slope = (value_at(&curve, derivative - 1, x + h) -
                                      value_at(&curve, derivative - 1, x - h)) /
                                     (2 * h);
                assert_near(value_at(&curve, derivative, x), slope, 1e-6);
            }
        }
        assert_true(isnan(value_at(&curve, 0, NAN)) && isnan(value_at(&curve, 2, NAN)));
        assert_int_equal(tf_curve_eval(&curve, 4, 0, NULL, NULL, NULL), TF_EARG);
    }
}

static void phases_of_julian_dates(void **state)
{
    (void)state;
    assert_near(tf_phase(2457000.25, 0.5, 2454833), -0.5, 0);
    assert_near(tf_phase(2457000.125, 0.5, 2454833), 0.25, 0);
    assert_near(tf_phase(-3.125, 0.5, 0), -0.25, 0);
}

static int rising(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void band_is_the_sample_quantile(void **state)
{
    enum { COUNT = 200, POINTS = 300 };
    static double zero, coef[COUNT][2], x[POINTS], lower[POINTS], upper[POINTS], values[COUNT];
    static tf_curve curves[COUNT];
    tf_random random = tf_random_stream(1, 0);

    (void)state;
    for (size_t c = 0; c < COUNT; c++) {
        coef[c][0] = tf_random_normal(&random);
        coef[c][1] = tf_random_normal(&random);
        curves[c] =
            (tf_curve){.degree = 1, .npieces = 1, .start = &zero, .origin = &zero, .coef = coef[c]};
    }
    for (size_t i = 0; i < POINTS; i++)
        x[i] = i == 7 ? NAN : tf_random_normal(&random);
    assert_int_equal(tf_curve_band(COUNT, curves, 0.95, 0, POINTS, x, lower, upper, NULL), TF_OK);
    assert_true(isnan(lower[7]) && isnan(upper[7]));
    for (size_t i = 8; i < POINTS; i++) {
        for (size_t c = 0; c < COUNT; c++)
            values[c] = value_at(&curves[c], 0, x[i]);
        qsort(values, COUNT, sizeof *values, rising);
        /* 5 of 200 values reach 2.5%, and 195 reach 97.5%. */
        assert_near(lower[i], values[4], 0);
        assert_near(upper[i], values[194], 0);
    }
    assert_int_equal(tf_curve_band(COUNT, curves, 1, 0, POINTS, x, lower, upper, NULL), TF_EARG);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(falling_factorial_interpolation),
        cmocka_unit_test(derivatives_match_differences),
        cmocka_unit_test(phases_of_julian_dates),
        cmocka_unit_test(band_is_the_sample_quantile),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
