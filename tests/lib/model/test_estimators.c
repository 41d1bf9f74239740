/* Relaxed, folded, broken, Poisson and quantile fits, each against its own definition. */
#include "base/random.h"
#include "support/fitting.h"
#include "support/unit.h"

enum { N = 600 };

/* The conditions for a minimum of loss + gamma / 2 * sum |z| on x = 0, 1, 2 ..., from the loss's
 * downhill slope at each point: its k + 1 nested sums stay within gamma / 2, and end at zero. The
 * objective is then the least possible if also sum slope * f = gamma / 2 * sum |z|. */
static void assert_optimal(const double *slope, const double *f, int k, double gamma,
                           double tolerance)
{
    long double sums[TF_MAX_DEGREE + 1] = {0}, differences[TF_MAX_DEGREE + 2] = {0}, work = 0,
                                     penalty = 0;

    for (size_t i = 0; i < N; i++) {
        long double carry = f[i];

        for (int l = 0; l <= k; l++) {
            const long double before = differences[l];
            sums[l] += l == 0 ? slope[i] : sums[l - 1];
            differences[l] = carry;
            carry -= before;
        }
        assert_between((double)fabsl(sums[k]), 0,
                       gamma / 2 * (i + (size_t)k + 1 < N ? 1 + tolerance : tolerance));
        penalty += i > (size_t)k ? fabsl(carry) * gamma / 2 : 0;
        work += slope[i] * f[i];
    }
    assert_near((double)work, (double)penalty, tolerance * (1 + (double)penalty));
}

static design on_integers(uint64_t seed)
{
    design d = design_paper(N, true, seed);

    for (size_t i = 0; i < N; i++)
        d.x[i] = (double)i;
    return d;
}

static void relaxation_mixes_fit_and_refit(void **state)
{
    design d = design_paper(N, false, 1);
    tf_options options = quick_options();
    tf_result fits[3];

    (void)state;
    options.gamma = 2e-3;
    for (int i = 0; i < 3; i++) {
        options.phi = (double[]){0, 0.3, 1}[i];
        fits[i] = must_fit(&d, options);
    }
    for (size_t i = 0; i < N; i++)
        assert_near(fits[1].fit[i], 0.3 * fits[2].fit[i] + 0.7 * fits[0].fit[i], 1e-9);

    /* The refit's residuals are orthogonal to each knot's falling factorial. */
    assert_true(fits[2].curve.npieces > 20);
    for (size_t j = 1, at = 0; j < fits[2].curve.npieces; j++) {
        double sum = 0;
        while (d.x[at] < fits[2].curve.start[j])
            at++;
        for (size_t i = at + 1; i < N; i++)
            sum += (d.y[i] - fits[0].fit[i]) * (d.x[i] - d.x[at]) * (d.x[i] - d.x[at - 1]);
        assert_near(sum, 0, 1e-9);
    }
    for (int i = 0; i < 3; i++)
        tf_result_free(&fits[i]);
    design_free(&d);
}

static void folded_ends_meet_wherever_the_seam_is(void **state)
{
    design d = design_paper(N, false, 2);
    tf_options options = quick_options();

    (void)state;
    for (size_t i = 0; i < N; i++) {
        d.x[i] = 2457000 + 37 * d.x[i];
        d.y[i] += sin(2 * M_PI * tf_phase(d.x[i], 1.25, 0)) - d.truth[i];
    }
    options.period = 1.25;
    for (options.degree = 1; options.degree <= TF_MAX_DEGREE; options.degree++) {
        options.gamma = pow(0.02, options.degree);
        options.epoch = 0;

        tf_result first = must_fit(&d, options);
        options.epoch = 2457000.3125;

        tf_result second = must_fit(&d, options);
        assert_true(first.df > 4);
        assert_near(first.df, second.df, 0);
        /* Phases are rounded to 2e-10, which the curve's slope of 50 sigma a period magnifies. */
        for (int step = 0; step <= 2000; step++)
            assert_near(value_at(&first.curve, 0, step / 1600.0),
                        value_at(&second.curve, 0, step / 1600.0), 1e-7);
        assert_near(value_at(&first.curve, 0, 0.625 - 1e-9),
                    value_at(&first.curve, 0, 0.625 + 1e-9), 1e-7);
        tf_result_free(&first);
        tf_result_free(&second);
    }
    design_free(&d);
}

/* Segments of 300, 1, 2 and 297 points, split at gaps and then at given x. */
static void segments_are_fitted_apart(void **state)
{
    const size_t edges[] = {0, 300, 301, 303, N};
    const double breaks[] = {2500, 299, 1500};
    design d = on_integers(3);
    tf_options options = quick_options();

    (void)state;
    for (size_t i = 0; i < N; i++)
        d.x[i] += 1000 * ((i >= 300) + (i >= 301) + (i >= 303));
    options.gamma = 300;
    for (int given = 0; given < 2; given++) {
        tf_options broken = options;
        double df = 0;

        broken.gap = given ? NAN : 500;
        broken.nbreaks = given ? 3 : 0;
        broken.breaks = breaks;

        tf_result whole = must_fit(&d, broken);
        for (int s = 0; s < 4; s++) {
            const size_t from = edges[s], n = edges[s + 1] - from;
            options.degree = n > 2 ? 2 : (int)n - 1;

            tf_result part =
                must_fit_data((tf_data){n, d.x + from, d.y + from, d.w + from, NULL}, options);
            for (size_t i = 0; i < n; i++)
                assert_near(whole.fit[from + i], part.fit[i], 1e-8);
            df += part.df;
            tf_result_free(&part);
        }
        assert_near(whole.df, df, 0);
        tf_result_free(&whole);
    }
    design_free(&d);
}

static void check_poisson_path(double mean, int k)
{
    design d = on_integers(4);
    tf_random random = tf_random_stream(4, 0);
    tf_options options = quick_options();
    double slope[N], log_rate[N];

    for (size_t i = 0; i < N; i++) {
        d.w[i] = 0.5 + tf_random_uniform(&random);
        d.y[i] = tf_random_poisson(&random, d.w[i] * mean * exp(d.truth[i] / 2));
    }
    options.family = TF_FAMILY_POISSON;
    options.degree = k;
    for (int decade = 7; decade >= -7; decade--) {
        options.gamma = pow(10, decade);

        tf_result result =
            must_fit_data((tf_data){.n = N, .x = d.x, .y = d.y, .exposure = d.w}, options);
        assert_between(result.kkt, 0, 1e-8);
        assert_int_equal(result.nused, N);
        result.curve.logarithmic = false;
        for (size_t i = 0; i < N; i++) {
            assert_between(result.fit[i], 1e-300, 1e300);
            slope[i] = d.y[i] - d.w[i] * result.fit[i];
            log_rate[i] = value_at(&result.curve, 0, d.x[i]);
        }
        /* The nested sums magnify the slopes' last 1e-12 by N^(k + 1). */
        if (options.gamma > 1e-8 * pow(N, k + 1))
            assert_optimal(slope, log_rate, k, options.gamma, 1e-4);
        tf_result_free(&result);
    }
    design_free(&d);
}

static void a_broken_fit_stays_level_in_the_gap(void **state)
{
    design d = on_integers(4);
    tf_options options = quick_options();

    (void)state;
    for (size_t i = 0; i < N; i++) {
        d.x[i] += i < 300 ? -1e5 : -300;
        d.y[i] = round(20 + 3 * d.y[i]);
    }
    options.gap = 10;
    options.df = 40;
    options.bootstrap = TF_BOOTSTRAP_NONPARAMETRIC;
    options.nboot = 3;
    options.ensemble = true;
    for (int trial = 0; trial < 6; trial++) {
        options.degree = 1 + trial % 3;
        options.family = trial < 3 ? TF_FAMILY_GAUSSIAN : TF_FAMILY_POISSON;

        tf_result result = must_fit(&d, options);
        for (size_t b = 0; b <= result.nensemble; b++) {
            const tf_curve *curve = b ? &result.ensemble[b - 1] : &result.curve;
            assert_near(value_at(curve, 0, -6e4), value_at(curve, 0, d.x[299]), 1e-9);
            assert_near(value_at(curve, 0, -4e4), value_at(curve, 0, d.x[300]), 1e-9);
        }
        tf_result_free(&result);
    }
    design_free(&d);
}

static void poisson_path_is_optimal(void **state)
{
    (void)state;
    for (int k = 0; k <= 2; k++) {
        check_poisson_path(0.02, k);
        check_poisson_path(20, k);
    }
}

/* Where knots are few the penalty is a huge lambda times tiny jumps, and is rough. */
static void folded_counts_are_fitted_along_the_whole_path(void **state)
{
    tf_options options = quick_options();

    (void)state;
    options.family = TF_FAMILY_POISSON;
    options.degree = 3;
    options.period = 0.0731;
    options.nfolds = 4;
    for (uint64_t seed = 0; seed < 25; seed++) {
        design d = design_paper(N, false, seed);
        tf_random random = tf_random_stream(seed, 1);

        for (size_t i = 0; i < N; i++)
            d.y[i] = tf_random_poisson(&random, 2 + sin(2 * M_PI * d.x[i] / options.period));

        tf_result result = must_fit(&d, options);
        assert_false(warns_of(&result, "failed its optimality check"));
        assert_near(value_at(&result.curve, 0, options.period / 4), 3, 0.75);
        tf_result_free(&result);
        design_free(&d);
    }
}

static void poisson_without_counts_or_with_negative_ones(void **state)
{
    design d = on_integers(5);
    tf_options options = quick_options();

    (void)state;
    options.family = TF_FAMILY_POISSON;
    assert_int_equal(must_refuse(design_data(&d), options, "family=gaussian"), TF_EDATA);
    for (size_t i = 0; i < N; i++)
        d.y[i] = 0;

    tf_result result = must_fit(&d, options);
    assert_near(result.df, 3, 0);
    assert_between(result.fit[N / 2], 1e-300, 1e-8);
    tf_result_free(&result);
    design_free(&d);
}

static void quantile_is_optimal_and_has_its_share_below(void **state)
{
    design d = on_integers(6);
    tf_options options = quick_options();
    double slope[N];

    (void)state;
    options.gamma = 200;
    for (int tenths = 1; tenths < 10; tenths += 4) {
        options.quantile = tenths / 10.0;

        tf_result result = must_fit(&d, options);
        const double sigma = 0.125 * fmin(result.scatter, 1);
        double below = 0;
        for (size_t i = 0; i < N; i++) {
            const double step = 1 / (1 + exp((d.y[i] - result.fit[i]) / (0.1 * sigma)));
            slope[i] = d.w[i] * sigma * (options.quantile - step);
            below += d.y[i] < result.fit[i];
        }
        assert_optimal(slope, result.fit, 2, options.gamma, 1e-3);
        /* A point within the rounded corner may fall on either side. */
        assert_near(below / N, options.quantile, 0.025);
        tf_result_free(&result);
    }
    design_free(&d);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(relaxation_mixes_fit_and_refit),
        cmocka_unit_test(folded_ends_meet_wherever_the_seam_is),
        cmocka_unit_test(segments_are_fitted_apart),
        cmocka_unit_test(a_broken_fit_stays_level_in_the_gap),
        cmocka_unit_test(poisson_path_is_optimal),
        cmocka_unit_test(folded_counts_are_fitted_along_the_whole_path),
        cmocka_unit_test(poisson_without_counts_or_with_negative_ones),
        cmocka_unit_test(quantile_is_optimal_and_has_its_share_below),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
