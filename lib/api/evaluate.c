/* tf_result_eval and tf_fit_band. */
#include <math.h>

#include "api/fit.h"
#include "api/parameters.h"
#include "base/error.h"
#include "curve/curve.h"

typedef struct {
    int derivative;
    bool extrapolate;
} evaluation;

static evaluation read_evaluation(tf_parameters *p)
{
    const int derivative = tf_parameters_whole(p, "derivative", 0, 0, TF_MAX_DEGREE);

    return (evaluation){derivative, tf_parameters_flag(p, "extrapolate")};
}

static void blank_outside(const evaluation *e, const tf_curve *curve, size_t n, const double *x,
                          double *value)
{
    for (size_t i = 0; i < n; i++)
        if (!(e->extrapolate ? isfinite(x[i]) : tf_curve_covers(curve, x[i])))
            value[i] = NAN;
}

tf_status tf_result_eval(const tf_result *result, const tf_parameter *parameters, size_t n,
                         const double *x, double *value, tf_error *err)
{
    tf_parameters p = tf_parameters_open(parameters, err);
    const evaluation e = read_evaluation(&p);
    tf_status status = tf_parameters_close(&p);

    if (status == TF_OK)
        status = tf_curve_eval(&result->curve, e.derivative, n, x, value, err);
    if (status != TF_OK)
        return status;
    if (result->select == TF_SELECT_BAYES)
        tf_curve_hold_ends(&result->curve, e.derivative, n, x, value);
    blank_outside(&e, &result->curve, n, x, value);
    return TF_OK;
}

tf_status tf_fit_band(const tf_fit *fit, const tf_parameter *parameters, size_t n, const double *x,
                      double *lower, double *upper, tf_error *err)
{
    tf_parameters p = tf_parameters_open(parameters, err);
    const evaluation e = read_evaluation(&p);
    const double level = tf_parameters_level(&p, fit->request.options.level);
    tf_replicates replicates = {0};
    tf_status status = tf_parameters_close(&p);

    if (status == TF_OK)
        status = tf_fit_replicates(fit, &replicates, err);
    if (status == TF_OK && replicates.count == 0)
        status = tf_error_set(err, TF_EARG, "the fit has no band; fit with bootstrap=auto");
    if (status == TF_OK)
        status = tf_replicates_band(&replicates, level, e.derivative, n, x, lower, upper, err);
    if (status != TF_OK)
        return status;
    blank_outside(&e, &fit->result.curve, n, x, lower);
    blank_outside(&e, &fit->result.curve, n, x, upper);
    return TF_OK;
}
