/* What must not change a fit, and the limits of gamma. */
#include "base/random.h"
#include "support/fitting.h"
#include "support/unit.h"

enum { N = 700 };
#define EXACT 1e-6

/* On a binary grid, so that shifting x is exact. */
static design gridded(uint64_t seed)
{
    design d = design_paper(N, false, seed);

    for (size_t i = 0; i < N; i++)
        d.x[i] = ldexp(rint(ldexp(d.x[i], 16)) + (double)i, -16);
    return d;
}

static tf_result fit_at(const design *d, int degree, double gamma)
{
    tf_options options = quick_options();

    options.degree = degree;
    options.gamma = gamma;
    return must_fit(d, options);
}

typedef struct {
    double x_scale, x_shift, y_scale, y_shift, polynomial;
} change;

static double added(change c, double x, int degree)
{
    return c.y_shift + c.polynomial * pow(x - 0.3, degree);
}

static void check_change(change c)
{
    for (int k = 0; k <= TF_MAX_DEGREE; k++) {
        design d = gridded((uint64_t)k), moved = gridded((uint64_t)k);
        const double gamma = gamma_max_of(&d, k) * pow(0.03, k + 1);

        for (size_t i = 0; i < N; i++) {
            moved.x[i] = d.x[i] * c.x_scale + c.x_shift;
            moved.y[i] = d.y[i] * c.y_scale + added(c, d.x[i], k);
            moved.w[i] = d.w[i] / (c.y_scale * c.y_scale);
        }

        tf_result before = fit_at(&d, k, gamma);
        tf_result after = fit_at(&moved, k, gamma * pow(fabs(c.x_scale), k) / fabs(c.y_scale));
        for (size_t i = 0; i < N; i++)
            after.fit[i] = (after.fit[i] - added(c, d.x[i], k)) / c.y_scale;
        assert_between(design_distance(&d, before.fit, after.fit), 0, EXACT);
        assert_near(after.df, before.df, 0);
        assert_true(before.df > 15);
        tf_result_free(&before);
        tf_result_free(&after);
        design_free(&d);
        design_free(&moved);
    }
}

static void julian_dates(void **state)
{
    (void)state;
    check_change((change){1, 2457000, 1, 0, 0});
}

static void rescaled_and_descending_x(void **state)
{
    (void)state;
    check_change((change){3e-10, 0, 1, 0, 0});
    check_change((change){-7e30, 0, 1, 0, 0});
}

static void rescaled_and_shifted_y(void **state)
{
    (void)state;
    check_change((change){1, 0, 3e-17, 0, 0});
    check_change((change){1, 0, -1e45, 0, 0});
    check_change((change){1, 0, 1, 1e7, 0});
}

static void added_polynomial(void **state)
{
    (void)state;
    check_change((change){1, 0, 1, 0, 1e5});
}

static void warm_start_in_any_order(void **state)
{
    design d = gridded(5);
    const tf_data data = design_data(&d);
    tf_random random = tf_random_stream(1, 0);
    tf_curve curve = {0};
    tf_work *work;
    double fit[N];

    (void)state;
    assert_int_equal(tf_work_new(&work, NULL), TF_OK);
    for (int k = 0; k <= TF_MAX_DEGREE; k++) {
        const double gamma_max = gamma_max_of(&d, k);

        assert_int_equal(tf_work_load(work, &data, k, NULL), TF_OK);
        for (int trial = 0; trial < 25; trial++) {
            const double gamma = gamma_max * pow(1e-3, (k + 1) * tf_random_uniform(&random));
            tf_result cold = fit_at(&d, k, gamma);
            tf_solution warm;

            assert_int_equal(tf_work_solve(work, gamma, &warm, &curve, NULL), TF_OK);
            assert_int_equal(tf_curve_eval(&curve, 0, N, d.x, fit, NULL), TF_OK);
            assert_between(design_distance(&d, fit, cold.fit), 0, EXACT);
            assert_near(warm.df, cold.df, 0);
            assert_near(warm.chi2, cold.chi2red * (N - cold.df), 1e-6 * (1 + warm.chi2));
            tf_result_free(&cold);
        }
    }
    tf_curve_free(&curve);
    tf_work_free(work);
    design_free(&d);
}

/* Each point is split in two tied ones with the same weighted mean, far apart in the arrays,
 * among points that are masked in every way. */
static void ties_shuffling_and_masks(void **state)
{
    design d = gridded(6), split = design_new(3 * (size_t)N);
    const double gamma = gamma_max_of(&d, 2) * 1e-4;

    (void)state;
    for (size_t i = 0; i < N; i++) {
        const size_t a = i * 11 % N, b = N + i * 13 % N, masked = 2 * (size_t)N + i;
        split.x[a] = split.x[b] = d.x[i];
        split.y[a] = d.y[i] + 0.75;
        split.y[b] = d.y[i] - 0.25;
        split.w[a] = d.w[i] / 4;
        split.w[b] = d.w[i] * 3 / 4;
        split.x[masked] = i % 4 == 0 ? NAN : d.x[i];
        split.y[masked] = i % 4 == 1 ? NAN : 1e9;
        split.w[masked] = i % 4 == 2 ? 0 : i % 4 == 3 ? -1 : 1;
    }

    tf_result wanted = fit_at(&d, 2, gamma), got = fit_at(&split, 2, gamma);
    assert_int_equal(got.nused, 2 * N);
    assert_near(got.df, wanted.df, 0);
    for (size_t i = 0; i < N; i++) {
        const size_t masked = 2 * (size_t)N + i;
        assert_near(got.fit[i * 11 % N], wanted.fit[i], EXACT / 8);
        assert_int_equal(got.state[masked], TF_POINT_MASKED);
        assert_true(i % 4 == 0 ? isnan(got.fit[masked]) : got.fit[masked] == got.fit[i * 11 % N]);
    }
    tf_result_free(&wanted);
    tf_result_free(&got);
    design_free(&d);
    design_free(&split);
}

static void zero_gamma_interpolates(void **state)
{
    design d = gridded(7);

    (void)state;
    for (int k = 0; k <= TF_MAX_DEGREE; k++) {
        tf_result result = fit_at(&d, k, 0);
        assert_between(design_distance(&d, result.fit, d.y), 0, EXACT);
        assert_near(result.df, N, 0);
        tf_result_free(&result);
    }
    design_free(&d);
}

static void gamma_max_is_where_the_polynomial_begins(void **state)
{
    design d = gridded(8);

    (void)state;
    for (int index = 0; index < 16; index++) {
        const int k = index / 4;
        const double factors[] = {0.999, 1.001, 1e200, INFINITY};
        tf_result result = fit_at(&d, k, gamma_max_of(&d, k) * factors[index % 4]);

        assert_true(index % 4 == 0 ? result.df > k + 1 : result.df == k + 1);
        /* The residuals of the least-squares polynomial are orthogonal to each power. */
        for (int power = 0; power <= k; power++) {
            double sum = 0;
            for (size_t i = 0; i < N; i++)
                sum += (d.y[i] - result.fit[i]) * pow(d.x[i], power);
            assert_near(sum, 0, 1e-9);
        }
        tf_result_free(&result);
    }
    design_free(&d);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(julian_dates),
        cmocka_unit_test(rescaled_and_descending_x),
        cmocka_unit_test(rescaled_and_shifted_y),
        cmocka_unit_test(added_polynomial),
        cmocka_unit_test(warm_start_in_any_order),
        cmocka_unit_test(ties_shuffling_and_masks),
        cmocka_unit_test(zero_gamma_interpolates),
        cmocka_unit_test(gamma_max_is_where_the_polynomial_begins),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
