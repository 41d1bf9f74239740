/* The tasks on arrays, through the public header alone. tests/python compares them with the tasks.
 */
#include <signal.h>
#include <string.h>

#include "base/random.h"
#include "support/unit.h"
#include "trendfilt.h"

enum { N = 1000 };

#define LIST(...) ((const tf_parameter[]){__VA_ARGS__, {0}})
#define NOISE 0.02
#define LINE_SIGMA 4.0
#define LINE_DEPTH 0.5

static double x[N], y[N], w[N];
static const tf_data data = {N, x, y, w, NULL};

static double continuum_at(double at)
{
    return 2 + (at - 4000) / N;
}

static int make_spectrum(void **state)
{
    tf_random random = tf_random_stream(1, 0);

    (void)state;
    for (int i = 0; i < N; i++) {
        x[i] = 4000 + i;
        y[i] =
            continuum_at(x[i]) * (1 - LINE_DEPTH * exp(-0.5 * pow((x[i] - 4500) / LINE_SIGMA, 2))) +
            NOISE * tf_random_normal(&random);
        w[i] = 1 / (NOISE * NOISE);
    }
    return 0;
}

static tf_fit *fit_trend(const tf_parameter *parameters)
{
    tf_fit *fit;
    tf_error err;

    if (tf_fit_trend(&data, parameters, NULL, NULL, &fit, &err) != TF_OK)
        fail_msg("%s", err.text);
    return fit;
}

static void the_version_is_the_headers(void **state)
{
    (void)state;
    assert_string_equal(tf_version(), TF_VERSION);
}

static void no_parameters_give_the_default_options_fit(void **state)
{
    const tf_options options = tf_options_default();
    tf_fit *fit = fit_trend(NULL);
    tf_work *work;
    tf_result result;

    (void)state;
    assert_int_equal(tf_work_new(&work, NULL), TF_OK);
    assert_int_equal(tf_trend_fit(work, &data, &options, &result, NULL), TF_OK);
    assert_memory_equal(tf_fit_result(fit)->fit, result.fit, sizeof y);
    assert_memory_equal(tf_fit_result(fit)->lower, result.lower, sizeof y);
    assert_null(tf_fit_array(fit, "normalized"));
    tf_result_free(&result);
    tf_work_free(work);
    tf_fit_free(fit);
}

static void a_continuum_passes_over_the_line(void **state)
{
    tf_fit *fit;
    tf_measurement *m;

    (void)state;
    assert_int_equal(
        tf_fit_continuum(&data, LIST({"exclude", .text = "4100:4150"}), NULL, NULL, &fit, NULL),
        TF_OK);

    const tf_result *result = tf_fit_result(fit);
    for (int i = 0; i < N; i++)
        assert_near(result->fit[i], continuum_at(x[i]), NOISE);
    assert_int_equal(result->state[120], TF_POINT_MASKED);
    assert_int_equal(result->state[500], TF_POINT_REJECTED);
    assert_near(tf_fit_array(fit, "normalized")[500], 1 - LINE_DEPTH, 2 * NOISE);
    assert_near(tf_fit_array(fit, "normalized_sigma")[500], NOISE / 2.5, 1e-4);
    assert_string_equal(tf_fit_warnings(fit), "");
    assert_int_equal(tf_fit_measure(fit, NULL, NULL, NULL, &m, NULL), TF_EARG);
    assert_null(m);
    tf_fit_free(fit);
}

static void a_line_is_measured_in_the_rest_frame(void **state)
{
    tf_fit *fit = fit_trend(LIST({"bayes", .number = 1}));
    tf_measurement *m;

    (void)state;
    assert_int_equal(tf_fit_measure(fit,
                                    LIST({"range", .text = "2240:2260"}, {"z", .number = 1},
                                         {"flank", .number = 10}),
                                    NULL, NULL, &m, NULL),
                     TF_OK);

    const tf_measured *width = tf_measurement_get(m, "eqwidth");
    assert_between(LINE_DEPTH * LINE_SIGMA * sqrt(2 * M_PI) / 2, width->lower, width->upper);
    assert_between(width->sigma, 0.01, 0.05);
    assert_near(tf_measurement_get(m, "center")->value, 2250, 0.1);
    assert_string_equal(tf_measurement_extremum(m), "minimum");
    assert_string_equal(tf_measurement_warnings(m), "");
    assert_null(tf_measurement_get(m, "decline"));
    assert_null(tf_measurement_get(m, "colour"));
    tf_measurement_free(m);
    assert_int_equal(tf_fit_measure(fit, LIST({"range", .text = "1:2"}), NULL, NULL, &m, NULL),
                     TF_EDATA);
    tf_fit_free(fit);
}

static void a_bootstraps_band_elsewhere_needs_its_ensemble(void **state)
{
    const double at[] = {x[300], 6000};
    double value[2], lower[2], upper[2];
    tf_fit *plain = fit_trend(LIST({"nboot", .number = 20}));
    tf_fit *kept = fit_trend(LIST({"nboot", .number = 20}, {"ensemble", .number = 1}));
    const tf_result *result = tf_fit_result(plain);
    tf_error err;

    (void)state;
    assert_int_equal(tf_fit_band(plain, NULL, 2, at, lower, upper, &err), TF_EARG);
    assert_non_null(strstr(err.text, "ensemble"));
    assert_int_equal(tf_fit_band(kept, NULL, 2, at, lower, upper, NULL), TF_OK);
    assert_int_equal(tf_result_eval(result, NULL, 2, at, value, NULL), TF_OK);
    assert_near(lower[0], result->lower[300], 1e-12);
    assert_near(value[0], result->fit[300], 1e-12);
    assert_true(isnan(value[1]) && isnan(lower[1]) && isnan(upper[1]));
    assert_int_equal(tf_result_eval(result, LIST({"extrapolate", .number = 1}), 2, at, value, NULL),
                     TF_OK);
    assert_true(isfinite(value[1]));
    tf_fit_free(plain);
    tf_fit_free(kept);
}

static void wrong_parameters_are_named(void **state)
{
    static const tf_parameter wrong[] = {
        {"dgree", .number = 1},    {"Degree", .number = 1},     {"degree", .number = 1.5},
        {"degree", .text = "two"}, {"select", .text = "bayes"}, {"select", .number = 1},
        {"nboot", .number = -1},   {"seed", .number = NAN},     {"sample", .text = "a:b"},
        {"exclude", .text = "*"},  {"breaks", .text = "1,x"},   {"cvblock", .number = 1e30},
        {"level", .number = 1},    {"low_reject", .number = 2}};

    (void)state;
    for (size_t i = 0; i < sizeof wrong / sizeof *wrong; i++) {
        tf_fit *fit;
        tf_error err;

        assert_int_equal(
            tf_fit_trend(&data, LIST({"breaks", .text = "4200"}, wrong[i]), NULL, NULL, &fit, &err),
            TF_EARG);
        assert_null(fit);
        assert_non_null(strstr(err.text, wrong[i].name));
    }
}

static bool stop_in_search(void *context, const char *stage, double fraction)
{
    (void)context;
    return strcmp(stage, "finding the features") != 0 || fraction < 0.5;
}

static void a_continuums_search_can_be_stopped(void **state)
{
    tf_fit *fit;

    (void)state;
    assert_int_equal(tf_fit_continuum(&data, NULL, stop_in_search, NULL, &fit, NULL), TF_ESTOPPED);
}

static void a_set_flag_stops_the_work(void **state)
{
    tf_measurement *m;
    sig_atomic_t stop = 1;
    tf_fit *fit;

    (void)state;
    assert_int_equal(tf_fit_trend(&data, NULL, tf_progress_until_set, &stop, &fit, NULL),
                     TF_ESTOPPED);
    assert_int_equal(tf_fit_continuum(&data, NULL, tf_progress_until_set, &stop, &fit, NULL),
                     TF_ESTOPPED);
    fit = fit_trend(LIST({"bayes", .number = 1}));
    assert_int_equal(tf_fit_measure(fit, NULL, tf_progress_until_set, &stop, &m, NULL),
                     TF_ESTOPPED);
    tf_fit_free(fit);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_version_is_the_headers),
        cmocka_unit_test(no_parameters_give_the_default_options_fit),
        cmocka_unit_test(a_continuum_passes_over_the_line),
        cmocka_unit_test(a_line_is_measured_in_the_rest_frame),
        cmocka_unit_test(a_bootstraps_band_elsewhere_needs_its_ensemble),
        cmocka_unit_test(wrong_parameters_are_named),
        cmocka_unit_test(a_continuums_search_can_be_stopped),
        cmocka_unit_test(a_set_flag_stops_the_work),
    };

    return cmocka_run_group_tests(tests, make_spectrum, NULL);
}
