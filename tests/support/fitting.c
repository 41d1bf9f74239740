#include "support/fitting.h"

#include <string.h>

#include "support/unit.h"

tf_options quick_options(void)
{
    tf_options options = tf_options_default();

    options.bootstrap = TF_BOOTSTRAP_NONE;
    options.nthreads = 1;
    return options;
}

static tf_status fit(tf_data data, tf_options options, tf_result *result, tf_error *err)
{
    tf_work *work;

    assert_int_equal(tf_work_new(&work, err), TF_OK);

    const tf_status status = tf_trend_fit(work, &data, &options, result, err);
    tf_work_free(work);
    return status;
}

tf_result must_fit_data(tf_data data, tf_options options)
{
    tf_result result;
    tf_error err;

    if (fit(data, options, &result, &err) != TF_OK)
        fail_msg("n %zu, degree %d, gamma %g: %s", data.n, options.degree, options.gamma, err.text);
    return result;
}

tf_result must_fit(const design *d, tf_options options)
{
    return must_fit_data(design_data(d), options);
}

tf_status must_refuse(tf_data data, tf_options options, const char *words)
{
    tf_result result;
    tf_error err = {""};
    const tf_status status = fit(data, options, &result, &err);

    if (status == TF_OK || !strstr(err.text, words))
        fail_msg("wanted a failure with \"%s\", got status %d and \"%s\"", words, status, err.text);
    assert_null(result.fit);
    return status;
}

double gamma_max_of(const design *d, int degree)
{
    const tf_data data = design_data(d);
    double gamma_max = 0;
    tf_work *work;

    assert_int_equal(tf_work_new(&work, NULL), TF_OK);
    assert_int_equal(tf_work_load(work, &data, degree, NULL), TF_OK);
    assert_int_equal(tf_work_gamma_max(work, &gamma_max, NULL), TF_OK);
    tf_work_free(work);
    return gamma_max;
}

double value_at(const tf_curve *curve, int derivative, double x)
{
    assert_int_equal(tf_curve_eval(curve, derivative, 1, &x, &x, NULL), TF_OK);
    return x;
}

bool warns_of(const tf_result *result, const char *words)
{
    for (int i = 0; i < result->nwarnings; i++)
        if (strstr(result->warnings[i].text, words))
            return true;
    return false;
}
