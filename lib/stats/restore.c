/* tf_bayes_restore: the posterior of a stored fit, tied to that fit and its band if need be. */
#include <float.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/normal.h"
#include "bayes/posterior.h"
#include "curve/curve.h"
#include "stats/bayes.h"

/* Stored variances give a stored curve if the two differ by less than this many sigma, which allows
 * for a curve that was thinned. No two estimators differ by the second figure at most points. */
#define SAME_FIT 0.02
#define OTHER_DATA 3.0

/* The df of a trend goes as its variances to a power of 1/2 to 1/6, so steps with this power
 * converge. They end when the noise and df are right to about this part. */
#define DF_POWER 3.0
#define MATCHED 0.01
enum { MATCHING_STEPS = 5 };

/* A curve's polynomial at t, both in working units. */
static double working_value(const tf_sample *units, tf_curve curve, double t)
{
    double value = units->period != 0 ? t - floor(t + 0.5) : ldexp(t, units->t_exponent);

    curve.logarithmic = false;
    tf_curve_at(&curve, 0, 1, &value, &value);
    return tf_sample_working_y(units, value);
}

static double offset_at(const tf_posterior *p, const tf_curve *curve, const tf_node *node)
{
    return working_value(&p->units, *curve, node->t) - working_value(&p->units, p->curve, node->t);
}

/* The fraction of the nodes at which a curve is not within so many sigma of the posterior's. */
static double disagreement(const tf_posterior *p, const tf_curve *curve, double sigmas)
{
    const double rounding = 16 * DBL_EPSILON * (1 + fabs(tf_sample_working_y(&p->units, 0)));
    double count = 0;

    for (const tf_node *node = p->model.node; node < p->model.node + p->model.n; node++)
        count += !(fabs(offset_at(p, curve, node)) <= sigmas * node->sigma + rounding);
    return count / (double)p->model.n;
}

/* Scales the estimated variances until the posterior has the stored noise and df. */
static tf_status match(tf_posterior *p, const tf_sample *sample, const tf_result *stored,
                       tf_error *err)
{
    tf_status status = TF_OK;

    for (int step = 0; status == TF_OK && step < MATCHING_STEPS; step++) {
        const double noise =
            sample->poisson ? 1 : stored->scatter / (p->noise.level * sqrt(sample->chi2_unit));
        const double df = stored->df / p->df, miss = fabs(log(noise)) + fabs(log(df));

        if (!(miss > MATCHED && isfinite(miss)))
            break;
        tf_variances_scale(&p->variances, noise, noise * noise * pow(df, DF_POWER));
        status = tf_posterior_restore(sample, &p->variances, p, err);
    }
    return status;
}

/* The node at a point's x, or at its rounded phase. NULL if the point was too poor to have one. */
static tf_node *node_of(tf_posterior *p, double x)
{
    const double t = ldexp(tf_curve_variable(&p->curve, x), -p->units.t_exponent);
    const double rounding = p->units.period != 0 ? TF_PHASE_STEP : 0;
    tf_node *node = &p->model.node[tf_node_at(&p->model, t + rounding / 2)];

    return fabs(node->t - t) <= rounding ? node : NULL;
}

static bool scale_to_band(tf_posterior *p, const tf_data *data, const tf_result *stored,
                          double level)
{
    const double z = tf_normal_half_width(level);
    double *mean = tf_array_new(data->n, 2 * sizeof *mean);
    const bool ok = mean && tf_posterior_moments(p, data->n, data->x, mean, mean + data->n);

    for (size_t i = 0; ok && i < data->n; i++) {
        const double width = p->model.counts ? log(stored->upper[i] / stored->lower[i])
                                             : stored->upper[i] - stored->lower[i];
        const double scale = width / (2 * z * mean[data->n + i]);
        tf_node *node = node_of(p, data->x[i]);

        if (node && scale > 0 && isfinite(scale))
            node->band_scale = scale;
    }
    free(mean);
    return ok;
}

/* Makes the stored curve the posterior's mean. If there is a stored band, at this level, the
 * posterior's deviations are scaled at each node so that it has that band. */
static tf_status anchor(tf_posterior *p, const tf_data *data, const tf_result *stored, double level,
                        tf_error *err)
{
    for (tf_node *node = p->model.node; node < p->model.node + p->model.n; node++)
        node->offset = offset_at(p, &stored->curve, node);
    for (tf_cubic *piece = p->mean.piece; piece < p->mean.piece + p->mean.count; piece++)
        for (int j = 0; j < 4; j++)
            piece->value[j] = working_value(&p->units, stored->curve, piece->t[j]);

    const tf_status status = tf_curve_copy(&stored->curve, &p->curve, err);
    if (status == TF_OK && stored->lower && stored->upper && !scale_to_band(p, data, stored, level))
        return tf_fit_out_of_memory(data->n, err);
    return status;
}

static tf_status estimate_again(tf_run *run, const tf_result *stored, tf_posterior *posterior,
                                tf_error *err)
{
    tf_status status = tf_bayes_run_fit(run, posterior, err);

    if (status == TF_OK)
        status = match(posterior, &run->work->sample, stored, err);
    if (status != TF_OK)
        return status;
    if (disagreement(posterior, &stored->curve, OTHER_DATA) > 0.5)
        return tf_error_set(err, TF_EDATA, "its data no longer give its fit; run trendfilt again");
    return anchor(posterior, run->data, stored, run->options->level, err);
}

static tf_status restore(tf_run *run, const tf_result *stored, const tf_variances *variances,
                         tf_posterior *posterior, tf_error *err)
{
    tf_status status = tf_run_start(run, err);

    posterior->nthreads = run->team.size;
    for (size_t i = 0; status == TF_OK && i < run->data->n; i++)
        if (stored->state[i] == TF_POINT_REJECTED)
            run->result->state[i] = TF_POINT_REJECTED;
    if (status == TF_OK)
        status = tf_bayes_run_prepare(run, run->result->state, &run->work->sample, err);
    if (status != TF_OK)
        return status;
    status = tf_posterior_restore(&run->work->sample, variances, posterior, err);
    if (status == TF_ENOMEM ||
        (status == TF_OK && disagreement(posterior, &stored->curve, SAME_FIT) == 0))
        return status;
    return estimate_again(run, stored, posterior, err);
}

tf_status tf_bayes_restore(tf_work *work, const tf_data *data, const tf_options *options,
                           const tf_result *stored, const tf_variances *variances,
                           tf_posterior **posterior, tf_error *err)
{
    tf_result again;
    tf_run run = tf_run_of(work, data, options, &again);

    *posterior = calloc(1, sizeof **posterior);

    const tf_status status = *posterior ? restore(&run, stored, variances, *posterior, err)
                                        : tf_fit_out_of_memory(data->n, err);
    tf_result_free(&again);
    if (status != TF_OK) {
        tf_posterior_free(*posterior);
        *posterior = NULL;
    }
    return status;
}
